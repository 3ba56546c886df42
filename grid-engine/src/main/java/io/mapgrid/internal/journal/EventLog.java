package io.mapgrid.internal.journal;

import io.mapgrid.journal.JournalGapException;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One shard's latest events, numbered without a hole, and the runs that wrote them. Whatever changes it allocates first,
 * so an error leaves it as it was.
 */
final class EventLog {

    /** The events from offset {@code start} up to the next run are of one owner's writing. */
    record Run(long id, long start) {}

    /** So many runs are remembered after their events have gone, to tell a slow reader from one of another history. */
    private static final int PAST_RUNS = 32;

    private static final int SMALLEST = 4;

    /** A ring, whose length is a power of two. */
    private @Nullable Event[] slots = new Event[SMALLEST];

    /** The oldest first, and never empty. */
    private List<Run> runs;

    private long head;
    private long end;

    EventLog(List<Run> runs, long end) {
        this.runs = runs;
        this.head = end;
        this.end = end;
    }

    long head() {
        return head;
    }

    Cursor end() {
        return new Cursor(runs.get(runs.size() - 1).id(), end, false);
    }

    List<Run> runs() {
        return runs;
    }

    /** Takes the runs of a log that ends where this one does, and that reaches further back. */
    void setRuns(List<Run> runs) {
        this.runs = runs;
    }

    Event get(long offset) {
        return Objects.requireNonNull(slots[slot(offset)]);
    }

    long runOf(long offset) {
        int index = runs.size() - 1;
        while (runs.get(index).start() > offset) {
            index--;
        }
        return runs.get(index).id();
    }

    /** Whether this log has been at that place. */
    boolean contains(long run, long offset) {
        long until = end;
        for (int i = runs.size() - 1; i >= 0; i--) {
            if (runs.get(i).id() == run) {
                return runs.get(i).start() <= offset && offset <= until;
            }
            until = runs.get(i).start();
        }
        return false;
    }

    /** Why reading cannot go on from the cursor, if it cannot. */
    JournalGapException.@Nullable Reason gapAt(Cursor cursor) {
        boolean forgotten =
                runs.size() > PAST_RUNS && cursor.offset() <= runs.get(0).start();
        if (!contains(cursor.run(), cursor.offset()) && !(forgotten && cursor.offset() < head)) {
            return JournalGapException.Reason.HISTORY_LOST;
        }
        return cursor.offset() < head ? JournalGapException.Reason.FELL_BEHIND : null;
    }

    void append(Mark mark) {
        List<Event> events = mark.events();
        List<Run> longer = end().run() == mark.run() ? runs : runsWith(new Run(mark.run(), end));
        reserve(events.size());
        runs = longer;
        if (mark.skipped() > 0) {
            Arrays.fill(slots, null);
            end += mark.skipped();
            head = end;
        }
        for (int i = 0; i < events.size(); i++) {
            slots[slot(end++)] = events.get(i);
        }
    }

    /** Adds those of the events, which start at that offset, that come right before the ones it has. */
    void prepend(long start, List<Event> events) {
        if (start + events.size() >= head) {
            reserve(events.size());
            while (head > start) {
                head--;
                slots[slot(head)] = events.get((int) (head - start));
            }
        }
    }

    /** Drops the oldest events until no more than so many are left, and none from that time or before. */
    void trim(int capacity, long expiredUpTo) {
        while (head < end && (end - head > capacity || get(head).time() <= expiredUpTo)) {
            slots[slot(head++)] = null;
        }
        if (slots.length > SMALLEST && end - head < slots.length / 4) {
            resize(end - head);
        }
    }

    private List<Run> runsWith(Run run) {
        int past = 0;
        while (past + 1 < runs.size() && runs.get(past + 1).start() < head) {
            past++;
        }
        return Stream.concat(runs.stream().skip(Math.max(0, past - PAST_RUNS)), Stream.of(run))
                .toList();
    }

    private void reserve(int more) {
        if (end - head + more > slots.length) {
            resize(end - head + more);
        }
    }

    private void resize(long size) {
        @Nullable Event[] resized = new Event[Math.max(SMALLEST, Math.toIntExact(Long.highestOneBit(2 * size)))];
        for (long offset = head; offset < end; offset++) {
            resized[(int) (offset & (resized.length - 1))] = get(offset);
        }
        slots = resized;
    }

    private int slot(long offset) {
        return (int) (offset & (slots.length - 1));
    }
}
