ALTER TABLE outbox
    ADD priority integer NOT NULL DEFAULT 0, -- above 0, the domain goes ahead of those with a lower one
    ADD batch_limit integer; -- after a batch has failed: the most changes of the next one that has this change
CREATE INDEX ON outbox (receiver, priority DESC, change) WHERE priority > 0;
