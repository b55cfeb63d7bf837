/* Loads all that the daemon loads at its start, with the daemon's code, and frees it again. */
#pragma once

#include "base/settings.h"

/* Uses neither the database nor the network. */
bool config_check(const struct settings *settings, struct error *error);
