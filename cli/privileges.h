/* Giving up what was needed only to bind the ports. */
#pragma once

#include "cli/call.h"

/*
 * Root becomes the `user` of the settings for good, if they name one. Any other user loses the capability to
 * bind low ports. Call it with the store open, and before connecting to it or starting threads.
 */
bool privileges_drop(struct call *call);
