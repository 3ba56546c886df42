package io.mapgrid.internal.cluster;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.jgroups.Address;
import org.jgroups.Message;
import org.jgroups.PhysicalAddress;
import org.jgroups.util.ByteArrayDataOutputStream;
import org.jspecify.annotations.Nullable;

/**
 * The writing half of a connection: lets callers write to a blocking socket without ever blocking.
 *
 * <p>Every frame carries a receipt: how much its sender has read from this connection. So each end knows an upper bound
 * of what still lies in its socket buffer. While that and the queue together fit a window well below the buffer's size,
 * a write cannot block, and the caller makes it: one system call, and no thread to wake. Otherwise the connection's
 * writer thread takes over until the queue is empty, and is the only one that waits for a peer that does not read.
 *
 * <p>One thread at a time has the turn to write. Others leave their messages in the queue, and the thread that has the
 * turn sends them all in one more call.
 *
 * <p>Amounts are in charged bytes (see {@link #charge}). Totals wrap around, and only their differences count.
 */
final class Outflow {

    /** The kernel counts a packet's bookkeeping against the socket buffer, and TLS adds a little to each record. */
    private static final int FRAME_SURCHARGE = 768;

    private static final int HEADERS_ESTIMATE = 128;
    private static final int LARGEST_WINDOW = 512 * 1024;
    private static final int BATCH = 128 * 1024;

    /** Traffic in both directions carries its own receipts. One-way traffic gets a frame for one so often in a window. */
    private static final int RECEIPTS_A_WINDOW = 3;

    private static final int SHORTEST_RECEIPT_INTERVAL = 32 * 1024;

    /** How many writes a caller makes, its own and others', before it goes back to its own work. */
    private static final int CALLER_WRITES = 4;

    private final Consumer<Throwable> onFailure;

    // Guarded by this.
    private final ArrayDeque<Message> urgent = new ArrayDeque<>();
    private final ArrayDeque<Message> ordinary = new ArrayDeque<>();
    private long queued;
    private boolean turnTaken = true;
    private int window;
    private @Nullable Thread writer;

    // Belong to the thread that has the turn.
    private final List<Message> batch = new ArrayList<>();
    private final ByteArrayDataOutputStream buffer = new ByteArrayDataOutputStream(256, true);
    private volatile int written;
    private volatile int reported;

    // Written by the connection's reader.
    private volatile int readHere;
    private volatile int readThere;

    private volatile Handshake.@Nullable Peer peer;
    private volatile int receiptInterval = SHORTEST_RECEIPT_INTERVAL;
    private volatile boolean writersTurn;
    private volatile boolean closed;

    /** Starts with the turn taken, so that messages gather until {@link #open}. */
    Outflow(Consumer<Throwable> onFailure) {
        this.onFailure = onFailure;
    }

    void open(Handshake.Peer admitted, int socketBuffer, ClusterThreads threads) {
        peer = admitted;
        synchronized (this) {
            if (closed) {
                return;
            }
            window = Math.min(socketBuffer / 2, LARGEST_WINDOW);
            receiptInterval = Math.max(SHORTEST_RECEIPT_INTERVAL, window / RECEIPTS_A_WINDOW);
            writer = threads.start("writer-" + admitted.address(), this::writeWhenAsked);
            turnTaken = false;
        }
        flush();
    }

    /** An urgent message passes the others, so that heartbeats, views and acknowledgements never wait behind data. */
    synchronized void add(Message message, boolean isUrgent) {
        if (!closed) {
            (isUrgent ? urgent : ordinary).add(message);
            queued += estimate(message);
        }
    }

    void flush() {
        for (int writes = 0; ; writes++) {
            synchronized (this) {
                if (writes == 0 && turnTaken) {
                    return;
                }
                turnTaken = hasWork();
                if (!turnTaken) {
                    return;
                }
                if (writes == CALLER_WRITES || pending() + FRAME_SURCHARGE > window) {
                    writersTurn = true;
                    LockSupport.unpark(writer);
                    return;
                }
                takeBatch();
            }
            writeBatch();
        }
    }

    /** What is queued, or written and not yet known to be read. */
    private synchronized long pending() {
        return queued + Math.max(0, written - readThere);
    }

    /** Whether more than a frame is on its way, beyond what the peer may have read and not yet reported. */
    boolean isBusy() {
        return pending() > Frames.MAX_LENGTH + (long) receiptInterval;
    }

    /** Called by the reader for every frame. */
    void received(int frameLength, int receipt) {
        int before = readHere;
        readHere = before + charge(frameLength);
        readThere = receipt;
    }

    boolean owesReceipt() {
        return readHere - reported >= receiptInterval;
    }

    synchronized void close() {
        closed = true;
        urgent.clear();
        ordinary.clear();
        queued = 0;
        LockSupport.unpark(writer);
    }

    private void writeWhenAsked() {
        try {
            while (!closed) {
                if (!writersTurn) {
                    LockSupport.park(this);
                } else if (takeBatchOrEndTurn()) {
                    writeBatch();
                }
            }
        } catch (RuntimeException | Error e) {
            onFailure.accept(e);
        }
    }

    private synchronized boolean takeBatchOrEndTurn() {
        if (!hasWork()) {
            writersTurn = false;
            turnTaken = false;
            return false;
        }
        takeBatch();
        return true;
    }

    private boolean hasWork() {
        return !closed && (queued > 0 || owesReceipt());
    }

    private void takeBatch() {
        long before = queued;
        while (queued > 0 && before - queued < BATCH - Frames.MAX_LENGTH / 2) {
            Message next = urgent.isEmpty() ? ordinary.remove() : urgent.remove();
            queued -= estimate(next);
            batch.add(next);
        }
    }

    private void writeBatch() {
        Handshake.Peer target = peer;
        if (target == null) {
            throw new IllegalStateException("Nobody has the turn before the connection is open");
        }
        try {
            int receipt = readHere;
            int total = written;
            buffer.position(0);
            for (int i = 0; i < batch.size(); i++) {
                if (isFor(target.id(), batch.get(i).getDest())) {
                    total += charge(Frames.write(batch.get(i), receipt, buffer));
                }
            }
            if (buffer.position() == 0) {
                total += charge(Frames.write(null, receipt, buffer));
            }
            written = total;
            reported = receipt;
            target.out().write(buffer.buffer(), 0, buffer.position());
        } catch (IOException | RuntimeException | Error e) {
            onFailure.accept(e);
        } finally {
            batch.clear();
        }
    }

    /** A member that restarted at the same address must not get what was meant for the one before it. */
    private static boolean isFor(Address peer, @Nullable Address destination) {
        return destination == null || peer.equals(destination) || destination instanceof PhysicalAddress;
    }

    private static int charge(int frameLength) {
        return frameLength + FRAME_SURCHARGE;
    }

    private static int estimate(Message message) {
        return charge(message.getLength() + HEADERS_ESTIMATE);
    }
}
