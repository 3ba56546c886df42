package io.mapgrid.internal.partition;

import io.mapgrid.internal.cluster.Transport;
import io.mapgrid.internal.codec.Out;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.UUID;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.jspecify.annotations.Nullable;

/**
 * An outbox for each other member of the view. Adding to one is a copy of all but large values, cheap enough to do under a
 * partition's monitor; whoever flushes next sends all that has gathered as one message of the transport.
 */
final class Links {

    /** Half of what the transport carries in one frame, so that a batch seldom has to be cut up and joined again. */
    private static final int FULL = 30_000;

    private static final int SMALLEST_CAPACITY = 320;
    private static final int LARGEST_CAPACITY = 8 * 1024;

    private final class Link {
        final UUID member;
        final Queue<Out> full = new ConcurrentLinkedQueue<>();
        volatile boolean dirty;
        volatile long fullBytes;
        volatile long added;
        boolean flushing;

        /** A batch is likely to be as long as the one before it. */
        int capacity = SMALLEST_CAPACITY;

        @Nullable
        Out open;

        Link(UUID member) {
            this.member = member;
        }

        synchronized void add(Message message) {
            Out out = open != null ? open : Out.sharing(capacity);
            open = out;
            int start = out.size();
            try {
                Wire.write(message, out);
            } catch (RuntimeException | Error e) {
                out.truncate(start);
                throw e;
            }
            added = added + out.size() - start;
            if (out.size() >= FULL) {
                full.add(out);
                fullBytes += out.size();
                open = null;
            }
            dirty = true;
        }

        /** One thread sends at a time, which keeps the order; the others leave their messages to it. */
        void flush() {
            for (Out next = take(true); next != null; next = take(false)) {
                try {
                    if (next.isComposite()) {
                        transport.send(member, next.toComposite());
                    } else {
                        transport.send(member, next.toBytes());
                    }
                } catch (RuntimeException | Error e) {
                    synchronized (this) {
                        flushing = false;
                    }
                    throw e;
                }
            }
        }

        synchronized @Nullable Out take(boolean first) {
            if (first && flushing) {
                return null;
            }
            Out next = full.poll();
            if (next != null) {
                fullBytes -= next.size();
            } else if (open != null) {
                next = open;
                capacity = next.isComposite()
                        ? SMALLEST_CAPACITY
                        : Math.min(SMALLEST_CAPACITY + next.size(), LARGEST_CAPACITY);
                open = null;
            }
            flushing = next != null;
            dirty = open != null || !full.isEmpty();
            return next;
        }
    }

    private final Transport transport;
    private volatile Map<UUID, Link> byMember = Map.of();
    private volatile Link[] all = new Link[0];

    Links(Transport transport) {
        this.transport = transport;
    }

    void retain(List<UUID> members) {
        Map<UUID, Link> kept = new HashMap<>();
        for (UUID member : members) {
            if (!member.equals(transport.self())) {
                Link link = byMember.get(member);
                kept.put(member, link != null ? link : new Link(member));
            }
        }
        all = kept.values().toArray(Link[]::new);
        byMember = kept;
    }

    /** Drops the message if the member is not in the view. */
    void add(UUID member, Message message) {
        Link link = byMember.get(member);
        if (link != null) {
            link.add(message);
        }
    }

    void addToAll(Message message) {
        for (Link link : all) {
            link.add(message);
        }
    }

    long backlog(UUID member) {
        Link link = byMember.get(member);
        return link == null ? 0 : link.fullBytes + transport.backlog(member);
    }

    /** How many bytes have been queued for the member so far: a place in the stream, for {@link #hasDrained}. */
    long position(UUID member) {
        Link link = byMember.get(member);
        return link == null ? 0 : link.added;
    }

    /** Whether what was queued before that place has left the backlog, by arriving or by being lost. */
    boolean hasDrained(UUID member, long position) {
        long backlog = backlog(member);
        return backlog == 0 || position(member) - backlog >= position;
    }

    void flush() {
        for (Link link : all) {
            if (link.dirty) {
                link.flush();
            }
        }
    }
}
