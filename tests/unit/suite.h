/* SUITE(name) { tcase_add_test(tests, ...); } adds a suite to the program, with no list to keep. */
#pragma once

#include <check.h>

void suite_register(const char *name, void (*add_tests)(TCase *tests));

#define SUITE(name)                                                \
    static void add_##name(TCase *tests);                          \
    __attribute__((constructor)) static void register_##name(void) \
    {                                                              \
        suite_register(#name, add_##name);                         \
    }                                                              \
    static void add_##name(TCase *tests)
