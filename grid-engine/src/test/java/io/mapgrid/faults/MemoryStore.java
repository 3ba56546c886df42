package io.mapgrid.faults;

import io.mapgrid.store.MapStoreAdapter;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** Rows that the members in one JVM share. A write takes a moment, so that faults meet some in flight. */
final class MemoryStore extends MapStoreAdapter<Integer, Long> {

    private final Map<Integer, Long> rows = new ConcurrentHashMap<>();
    private final BooleanSupplier down;
    private final Runnable beforeCall;

    MemoryStore(BooleanSupplier down, Runnable beforeCall) {
        this.beforeCall = beforeCall;
        this.down = down;
    }

    @Override
    public Long load(Integer key) {
        checkUp();
        return rows.get(key);
    }

    @Override
    public void store(Integer key, Long value) {
        checkUp();
        rows.put(key, value);
        LockSupport.parkNanos(500_000);
    }

    private void checkUp() {
        beforeCall.run();
        if (down.getAsBoolean()) {
            throw new Workload.StoreDownException("down");
        }
    }
}
