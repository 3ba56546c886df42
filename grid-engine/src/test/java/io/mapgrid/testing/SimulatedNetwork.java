package io.mapgrid.testing;

import io.mapgrid.internal.cluster.Transport;
import io.mapgrid.internal.cluster.View;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.partition.Frames;
import io.mapgrid.internal.partition.Safety;
import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;

/**
 * Stands in for JGroups: a thread for each busy link, and views that change when the test says so. A cut link loses its
 * messages for good, which is harsher than the real transport.
 */
final class SimulatedNetwork {

    interface Filter {
        boolean drops(UUID from, UUID to, Map.Entry<String, Bytes> frame);
    }

    private record Cut(UUID from, UUID to) {}

    final class Endpoint implements Transport {
        private final UUID id = UUID.randomUUID();
        private final String address;
        private final TestClock clock;
        private final Map<UUID, Link> links = new ConcurrentHashMap<>();
        private volatile Receiver receiver;
        private volatile CountDownLatch held = new CountDownLatch(0);
        private View view;

        Endpoint(String address, TestClock clock) {
            this.address = address;
            this.clock = clock;
        }

        @Override
        public UUID self() {
            return id;
        }

        @Override
        public String address() {
            return address;
        }

        @Override
        public void connect(Receiver connected) {
            receiver = connected;
            endpoints.add(this);
            detect();
        }

        @Override
        public void send(UUID member, Bytes message) {
            clock.awaitRunning();
            Endpoint to = endpoints.stream()
                    .filter(other -> other.id.equals(member))
                    .findAny()
                    .orElse(null);
            if (to != null && endpoints.contains(this) && !cuts.contains(new Cut(id, member))) {
                messages.incrementAndGet();
                links.computeIfAbsent(member, unused -> new Link(this, to)).add(filtered(id, member, message));
            }
        }

        @Override
        public long backlog(UUID member) {
            Link link = links.get(member);
            return link == null ? 0 : link.bytes.get();
        }

        @Override
        public void close() {
            Safety.await(
                    System.nanoTime() + 1_000_000_000,
                    () -> !endpoints.contains(this)
                            || links.values().stream()
                                    .allMatch(link -> link.bytes.get() == 0 || link.to.clock.isPaused()));
            if (endpoints.remove(this)) {
                detect();
            }
        }
    }

    private final class Link {
        final Endpoint from;
        final Endpoint to;
        final Queue<Bytes> queue = new ConcurrentLinkedQueue<>();
        final AtomicInteger waiting = new AtomicInteger();
        final AtomicLong bytes = new AtomicLong();
        boolean late;

        Link(Endpoint from, Endpoint to) {
            this.from = from;
            this.to = to;
        }

        void add(Bytes message) {
            queue.add(message);
            bytes.addAndGet(message.length());
            if (waiting.getAndIncrement() == 0) {
                THREADS.execute(this::deliver);
            }
        }

        /** Of a held member's links, some deliver late, even if it has crashed by then. */
        private boolean awaitRelease() {
            if (from.held.getCount() > 0) {
                try {
                    from.held.await();
                } catch (InterruptedException e) {
                    throw new IllegalStateException(e);
                }
                late = ThreadLocalRandom.current().nextBoolean();
                LockSupport.parkNanos(ThreadLocalRandom.current().nextLong(10_000_000));
            }
            return late;
        }

        private void deliver() {
            do {
                boolean straggles = awaitRelease();
                to.clock.awaitRunning();
                Bytes message = queue.remove();
                if (endpoints.contains(to) && (endpoints.contains(from) || straggles)) {
                    to.receiver.receive(from.id, message);
                }
                bytes.addAndGet(-message.length());
            } while (waiting.decrementAndGet() > 0);
        }
    }

    private static final Executor THREADS = Executors.newCachedThreadPool(task -> {
        Thread thread = new Thread(task, "simulated-network");
        thread.setDaemon(true);
        return thread;
    });

    private final List<Endpoint> endpoints = new CopyOnWriteArrayList<>();
    private final Set<Cut> cuts = ConcurrentHashMap.newKeySet();
    private final List<Filter> filters = new CopyOnWriteArrayList<>();
    private final AtomicLong messages = new AtomicLong();
    private int views;

    Endpoint newEndpoint(String address, TestClock clock) {
        return new Endpoint(address, clock);
    }

    long messageCount() {
        return messages.get();
    }

    void unplug(UUID member) {
        endpoints.removeIf(endpoint -> endpoint.id.equals(member));
    }

    void deliver(UUID from, UUID to, Bytes message) {
        endpoints.stream()
                .filter(endpoint -> endpoint.id.equals(to))
                .forEach(endpoint -> endpoint.receiver.receive(from, message));
    }

    void cut(UUID from, UUID to) {
        cuts.add(new Cut(from, to));
    }

    Runnable hold(UUID member) {
        CountDownLatch held = new CountDownLatch(1);
        endpoints.stream().filter(endpoint -> endpoint.id.equals(member)).forEach(endpoint -> endpoint.held = held);
        return held::countDown;
    }

    void mend() {
        cuts.clear();
    }

    Runnable filter(Filter filter) {
        filters.add(filter);
        return () -> filters.remove(filter);
    }

    /** Groups the members that all hear each other, oldest first. A paused member is left out, and is not told. */
    void detect() {
        detect(Set.of());
    }

    /** The unaware are left out like paused members. */
    synchronized void detect(Set<UUID> unaware) {
        List<Endpoint> left = new ArrayList<>(endpoints);
        left.removeIf(endpoint -> endpoint.clock.isPaused() || unaware.contains(endpoint.id));
        while (!left.isEmpty()) {
            List<Endpoint> group = new ArrayList<>();
            for (Endpoint candidate : left) {
                if (group.stream()
                        .noneMatch(other -> cuts.contains(new Cut(candidate.id, other.id))
                                || cuts.contains(new Cut(other.id, candidate.id)))) {
                    group.add(candidate);
                }
            }
            left.removeAll(group);
            List<UUID> members = group.stream().map(Endpoint::self).toList();
            View first = group.get(0).view;
            if (first == null
                    || !first.members().equals(members)
                    || group.stream().anyMatch(other -> !first.equals(other.view))) {
                View view = new View("view-" + ++views, members);
                for (Endpoint endpoint : group) {
                    endpoint.view = view;
                    endpoint.receiver.viewChanged(view);
                }
            }
        }
    }

    private Bytes filtered(UUID from, UUID to, Bytes message) {
        if (filters.isEmpty()) {
            return message;
        }
        ByteArrayOutputStream kept = new ByteArrayOutputStream();
        for (Map.Entry<String, Bytes> frame : Frames.of(message)) {
            if (filters.stream().noneMatch(filter -> filter.drops(from, to, frame))) {
                kept.writeBytes(frame.getValue().toArray());
            }
        }
        return Bytes.of(kept.toByteArray());
    }
}
