/* The draft's four properties, each read from the node that bears its label. NULL if it is not set there. */
#pragma once

#include "registry/catalog/tree.h"

#define PROPERTY_DRAFT "draft-axu-dnsop-catalog-zone-xfr-properties"

typedef json_t *property_reader(struct tree *tree, struct tree_node node);

property_reader property_primaries, property_notify, property_allow_query, property_allow_transfer;

/* The most restrictive access list. */
json_t *property_deny_all(void);
