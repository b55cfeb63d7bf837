/* Loads all that the daemon loads at its start, with the daemon's code, and frees it again. */
#pragma once

#include "base/settings.h"

/* Uses neither the database nor the network. */
bool rehearse_start(const struct settings *settings, struct error *error);
