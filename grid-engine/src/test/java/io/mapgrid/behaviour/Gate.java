package io.mapgrid.behaviour;

import static io.mapgrid.behaviour.Waiting.eventually;

import java.io.Serializable;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;

/** Holds user code until the test opens it. Only its id is serialized, so a processor can carry it to any member. */
record Gate(UUID id) implements AutoCloseable, Serializable {

    private static final Map<UUID, State> STATES = new ConcurrentHashMap<>();

    private record State(AtomicInteger arrivals, CountDownLatch opened) {}

    static Gate shut() {
        Gate gate = new Gate(UUID.randomUUID());
        STATES.put(gate.id, new State(new AtomicInteger(), new CountDownLatch(1)));
        return gate;
    }

    /** A gate that only counts. */
    static Gate counter() {
        Gate gate = shut();
        gate.open();
        return gate;
    }

    void pass() {
        State state = STATES.get(id);
        state.arrivals.incrementAndGet();
        try {
            state.opened.await();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IllegalStateException("interrupted at a gate", e);
        }
    }

    int arrivals() {
        return STATES.get(id).arrivals.get();
    }

    void awaitArrival() {
        eventually().until(() -> arrivals() > 0);
    }

    void open() {
        STATES.get(id).opened.countDown();
    }

    @Override
    public void close() {
        open();
    }
}
