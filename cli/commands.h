/* The commands. Each returns false with the call's error set. docs/reference/commands.md is their manual. */
#pragma once

#include "cli/call.h"

typedef bool command_function(struct call *call);

command_function command_scan, command_import, command_run, command_rescan;
command_function command_show, command_history, command_explain, command_list, command_status, command_export;
command_function command_set, command_ds_set, command_ds_remove, command_ds_rollback;
command_function command_registrar_set, command_registrar_list, command_poll_list, command_epp_apply;
command_function command_notify, command_dsync, command_contact_set, command_contact_list;
command_function command_catalog_show;
command_function command_assessment_import, command_assessment_clear;
command_function command_group_show, command_group_preview, command_group_forget;
command_function command_check_config, command_doctor;
command_function command_pause, command_resume;
command_function command_zone_list, command_zone_refresh, command_zone_forget;
command_function command_outbox_list, command_outbox_retry, command_outbox_forget;

struct command {
    const char *name; /* one word or two */
    const char *usage;
    const char *summary;
    const char *options; /* with blanks between; one that takes a value ends in = */
    size_t least, most;  /* arguments */
    command_function *run;
};

/* It ends with a NULL name. */
extern const struct command commands[];
