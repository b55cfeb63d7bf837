/* The structure that the schemas give to commands. Values are checked where they are read. */
#pragma once

#include "registry/epp/protocol.h"

/* Checks an element and its descendants in the same namespace. Others need a call of their own. */
bool grammar_check(const xmlNode *node, struct epp_fault *fault);
