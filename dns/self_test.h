/* Which signature algorithms work here. A system's policy may turn off some that the program knows. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Whether a known signature of that algorithm verifies, and a wrong one does not. */
bool self_test_algorithm(uint8_t algorithm);
