/* Tells a zone file from CSV by its first lines. */
#pragma once

#include "registry/import/csv_header.h"
#include "registry/import/source.h"

/* Looks ahead in a file that has not been read yet, and rewinds it. `layout` is from csv_header_find. */
enum source_format source_detect(struct text_file *file, struct csv_layout layout);
