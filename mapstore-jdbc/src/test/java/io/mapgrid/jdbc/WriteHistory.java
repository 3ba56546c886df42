package io.mapgrid.jdbc;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/**
 * The revisions that each key of one map may have, going by what its writers noted. A key has one writer, which notes a call
 * before it makes it and the outcome afterwards. The notes are unbuffered, so they outlast SIGKILL.
 */
final class WriteHistory {

    /** The revision of a key that was deleted or never written. */
    static final long ABSENT = 0;

    enum Outcome {
        ACKNOWLEDGED,
        REFUSED,
        UNKNOWN
    }

    private final Map<Long, Set<Long>> allowed = new HashMap<>();
    private final Map<Outcome, Integer> counts = new HashMap<>();
    private final Set<Long> unchecked = new HashSet<>();

    static void noteCall(OutputStream notes, long key, long revision) throws IOException {
        notes.write((key + " " + revision + "\n").getBytes(UTF_8));
    }

    static void noteOutcome(OutputStream notes, Outcome outcome) throws IOException {
        notes.write((outcome + "\n").getBytes(UTF_8));
    }

    /** Adds the notes of a writer that has ended. */
    void read(Path notes) throws IOException {
        String[] lines = Files.readString(notes).split("\n", -1);
        int whole = lines.length - 1;
        for (int i = 0; i < whole; i += 2) {
            String[] call = lines[i].split(" ", -1);
            add(
                    Long.parseLong(call[0]),
                    Long.parseLong(call[1]),
                    i + 1 < whole ? Outcome.valueOf(lines[i + 1]) : Outcome.UNKNOWN);
        }
    }

    private void add(long key, long revision, Outcome outcome) {
        Set<Long> revisions = allowed.computeIfAbsent(key, unwritten -> new HashSet<>(Set.of(ABSENT)));
        if (outcome == Outcome.ACKNOWLEDGED) {
            revisions.clear();
        }
        if (outcome != Outcome.REFUSED) {
            revisions.add(revision);
        }
        unchecked.add(key);
        counts.merge(outcome, 1, Integer::sum);
    }

    /** The keys that were written since the last {@link #settle}. */
    Set<Long> unchecked() {
        return Set.copyOf(unchecked);
    }

    /** What is wrong with these contents of the whole map. */
    List<String> differences(Map<Long, Long> found) {
        Set<Long> keys = new TreeSet<>(allowed.keySet());
        keys.addAll(found.keySet());
        return differences(keys, found);
    }

    List<String> differences(Set<Long> keys, Map<Long, Long> found) {
        List<String> differences = new ArrayList<>();
        for (long key : keys) {
            long revision = found.getOrDefault(key, ABSENT);
            Set<Long> expected = allowed.getOrDefault(key, Set.of(ABSENT));
            if (!expected.contains(revision)) {
                differences.add("key " + key + " has revision " + revision + ", not one of " + expected);
            }
        }
        return differences;
    }

    /** Once the outcome of a write has been seen, no later restart may change it. */
    void settle(Map<Long, Long> found) {
        unchecked.forEach(key -> allowed.get(key).retainAll(Set.of(found.getOrDefault(key, ABSENT))));
        unchecked.clear();
    }

    int count(Outcome outcome) {
        return counts.getOrDefault(outcome, 0);
    }

    @Override
    public String toString() {
        return "%d writes acknowledged, %d refused and %d with unknown outcome, of %d keys"
                .formatted(count(Outcome.ACKNOWLEDGED), count(Outcome.REFUSED), count(Outcome.UNKNOWN), allowed.size());
    }
}
