package io.mapgrid.benchmarks.differential;

import java.util.Map;

/** An entry processor of both products. It returns the old value. */
record Edit(Kind kind, String value)
        implements io.mapgrid.EntryProcessor<Integer, String, String>,
                com.hazelcast.map.EntryProcessor<Integer, String, String> {

    enum Kind {
        READ,
        WRITE,
        REMOVE
    }

    @Override
    public String process(Map.Entry<Integer, String> entry) {
        String old = entry.getValue();
        if (kind != Kind.READ) {
            entry.setValue(kind == Kind.WRITE ? value : null);
        }
        return old;
    }

    @Override
    public Edit getBackupProcessor() {
        return null;
    }
}
