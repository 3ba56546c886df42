package io.mapgrid.internal.partition;

import java.time.Duration;
import java.util.HashSet;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Consumer;

/**
 * Finds the registry's removals that need not be remembered: those of a name that came and went with no member vanishing
 * from its coming until well after its going. No absent member can have such an item, and bring it back. Guarded by the
 * registry's monitor.
 */
final class PassingItems {

    private record Removal(Registry.Item item, long dueAt) {}

    private static final long FEWEST_SECONDS = 30;

    /** By then a member that missed the removal has been expelled. */
    private static final int FAILURE_TIMEOUTS = 3;

    private final long secondsKept;
    private final Set<String> sinceLastBreak = new HashSet<>();
    private final Queue<Removal> removals = new ConcurrentLinkedQueue<>();

    /** Counted, so that a pause of this process ages nothing. */
    private long seconds;

    PassingItems(Duration failureTimeout) {
        this.secondsKept = Math.max(FEWEST_SECONDS, FAILURE_TIMEOUTS * failureTimeout.toSeconds());
    }

    /** @param isNew whether the registry knew nothing of the name */
    void written(Registry.Item item, boolean isNew) {
        if (isNew) {
            sinceLastBreak.add(item.name());
        }
        if (item.value() == null && sinceLastBreak.contains(item.name())) {
            removals.add(new Removal(item, seconds + secondsKept));
        }
    }

    void forgotten(String name) {
        sinceLastBreak.remove(name);
    }

    /** A member has vanished or come back. */
    void broken() {
        sinceLastBreak.clear();
        removals.clear();
    }

    /** Passes on the removals whose time has come. */
    void secondPassed(Consumer<Registry.Item> due) {
        seconds++;
        while (!removals.isEmpty() && removals.element().dueAt() <= seconds) {
            due.accept(removals.remove().item());
        }
    }
}
