/* Unpredictable numbers. Safe in any thread. */
#pragma once

#include <stdint.h>

uint16_t random_u16(void);
