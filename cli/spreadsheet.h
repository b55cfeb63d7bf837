/* CSV for spreadsheets to open. */
#pragma once

#include "base/buffer.h"

/* One cell, quoted as RFC 4180 asks, and with an apostrophe before whatever could start a formula. */
void spreadsheet_add_cell(struct buffer *line, const char *text);
