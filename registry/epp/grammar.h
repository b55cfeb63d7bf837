/* The structure that the schemas give to commands. Values are checked where they are read. */
#pragma once

#include "registry/epp/protocol.h"

/* Checks an element, and those in its namespace below it. One of another namespace needs a call of
 * its own. */
bool grammar_check(const xmlNode *node, struct epp_fault *fault);
