-- A row for each time that routines were installed. The last tells which are there.
CREATE TABLE installed_routines (
    id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    installed_at timestamptz NOT NULL DEFAULT now(),
    digest text COLLATE "C" NOT NULL, -- of their source
    release integer[] NOT NULL,
    written_ms bigint NOT NULL, -- see sql/routines-date
    names text[] NOT NULL, -- of their functions, views, types and triggers
    code text NOT NULL, -- a digest of these in the catalog, which a dump and restore keeps
    state text NOT NULL -- and one of what a restore or a new PostgreSQL may change
);

-- Those of version 9, so that any that later builds lack are removed, and a registry's own are not.
INSERT INTO installed_routines (digest, release, written_ms, code, state, names)
SELECT '', '{}', 0, '', '', '{
    acknowledge, add_receiver, adopt_label_rules, adopt_settings, adopt_zones, agent_duration, allowed_agent,
    announcement_done, apply_ds, approve_overdue_transfers, as_set, begin_errand, begin_first_load, begin_import,
    begin_receiving, can_tell, change_by_command, change_by_hand, change_domain, changes, changes_after,
    changes_by_day, checked_ds, checked_glue, checked_mail, checked_name, checked_registrar, checked_status, claim,
    claim_zone, close_channel, confirm_errand, contacts, count_exempted, create_domain, decision_json,
    decision_to_explain, declare_parent, delegations, delete_domain, delivery_conflict, delivery_done,
    delivery_failed, dnssec_state, drop_copy, ds_data, ds_digest, edit_delegation, edit_delegations, edit_registrar,
    end_transfer, enter_feed, epp_statuses, errand_is_free, errands_due, event_json, export_ds, finish_first_load,
    finish_import, finish_receiving, first_message, follow_new_sponsor, follow_trouble, forget_label_rules,
    forget_receiver, forget_zone, fresh_since, glue_for, glue_in_zone, group_status, hand_over, has_expired,
    has_label_rules, has_work_left, hasten, history, import_add, import_assessments, import_compare,
    import_confirm_removals, import_drop, import_ds, import_fields, import_refuse_repeats, import_remove,
    import_spare_epp, install_roles, interface_functions, is_below_cut, is_in_zone, is_kept_by_epp, is_matched,
    is_node, is_paused, is_refusal, is_registrar_role, is_urgent, join_group, keep_pending_status, key_of,
    kind_of_change, known_name, known_registrar, known_zone, last_verdict, leave_zones, live_agent, lock_delegation,
    lock_domain, lock_domains_of, lock_group, lock_number, lock_space, mail_time, may_still_move, meet_registrar,
    members_of, messages_done, messages_failed, mirror_domain, moving_with, name_above, name_key, names_above,
    next_attempt, next_serial, next_slot, note_notifications, note_zone_notifications, open_channel, opt_outs,
    overview, poll_record_json, poll_records, preview_groups, primary_of, prune, prune_departed, prune_telling,
    public_domain, public_registrar, public_status, publish, pulse, put_delegation, put_registrar, queue_for_index,
    queue_transfer_message, read_domain, read_group, receiver_for, receiving_fill_incoming, receiving_find_touched,
    receiving_has_drifted, receiving_import, receiving_mind_served, receiving_remove, receiving_update_copy,
    recheck_zones, record_decision, record_quiet, record_results, refresh_after_update, refusals_by_host, refuse,
    refuse_foreign_glue, refuse_if_served, refuse_null, refuse_too_many, register_agent, registrar_json,
    registrar_scores, registrars, release_errand, release_zone, remind, remove_delegation, report_fits,
    request_refresh, request_rescan, request_transfer, rescan_parents, rescan_state, rescan_verdicts, restore_ttls,
    resume_zones, retire_agent, retry_messages_now, retry_now, rfc3339, roid, route_of_update, scan_result, score_of,
    seconds_since, serve_changes, serve_ds, serve_version, served_state, set_automation, set_contacts,
    set_credentials, set_ds, set_opt_out, set_paused, set_registrar, set_registrar_automation, set_statuses,
    show_delegation, show_dsync, show_group, show_history, show_poll_records, show_status, slot_after, slot_from,
    soa_field, soa_timer, soa_with_serial, start_rescans, still_announces, store_index, sweep_ms, take_after,
    take_announcement, take_delivery, take_errand, take_mail, take_over_zone, take_reports, take_webhook, tell,
    tell_of_change, tell_of_relief, tell_of_trouble, tend, texts_of, touch, touch_if, transfer_json, ttl_setting,
    undelivered, why_unavailable, with_their_groups, write_delegation, zone_directory, zone_json}'
WHERE to_regclass('delegations') IS NOT NULL;

-- Mail addresses were put in lower case by the database's locale, and are now by ASCII. No opt-out is lost by that.
DROP INDEX message_lower_id_idx;
CREATE INDEX message_by_address ON message ((lower(recipient COLLATE "C")) COLLATE "default", id)
WHERE receiver = 'mail';
INSERT INTO mailbox (address, opted_out)
SELECT lower(known COLLATE "C"), true
FROM (SELECT unnest(ARRAY[tech, registrant]) FROM delegation WHERE EXISTS (SELECT FROM mailbox WHERE opted_out)
      UNION ALL SELECT recipient FROM told UNION ALL SELECT recipient FROM message) addresses (known)
WHERE lower(known) IN (SELECT address FROM mailbox WHERE opted_out)
UNION
SELECT replace(address, lower('I'), 'i'), true FROM mailbox WHERE opted_out
ON CONFLICT (address) DO UPDATE SET opted_out = true;
