package io.mapgrid.internal.storage;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One member's memory outside the heap, shared by all its native maps.
 *
 * <p>Memory comes in pages of 1 MiB, cut into blocks of 64 bytes. A record takes the lowest free blocks, and goes on in
 * another <em>extent</em> where a run of them ends. So any free block serves a record of any size, nothing is ever
 * compacted, and high pages drain and go back to the system. An extent starts with three ints: how many of the record's
 * bytes remain, how many of them it holds, and the address of the next extent.
 *
 * <p>Blocks are taken and freed under this object's lock. They are read without it, by the table that holds them: a
 * page is unmapped only when none of its blocks is held.
 */
final class NativeMemory {

    private static final Logger log = LoggerFactory.getLogger(NativeMemory.class);

    private static final int BLOCK = 64;
    private static final int PAGE_BITS = 14;
    private static final int BLOCKS_PER_PAGE = 1 << PAGE_BITS;
    private static final int PAGE = BLOCK * BLOCKS_PER_PAGE;
    /** Addresses are ints that count blocks. Half of their range is left for backups, which may pass the cap. */
    private static final long LARGEST_CAP = (long) BLOCK << 30;

    private static final int REMAINING = 0;
    private static final int HELD_HERE = 4;
    private static final int NEXT = 8;
    private static final int EXTENT_HEADER = 12;
    private static final int NONE = -1;

    private final BitSet fullPages = new BitSet();
    private volatile @Nullable Page[] pages = new Page[0];
    private volatile long cap;
    private volatile long used;
    private volatile long reserved;
    /** An empty page that is kept so that one entry coming and going does not map and unmap a page each time. */
    private int spare = NONE;

    private boolean closed;
    private boolean refused;

    NativeMemory(long wanted) {
        cap = Math.min(wanted, Math.min(LARGEST_CAP, SystemMemory.limit()));
        if (cap < wanted) {
            log.warn(
                    "grid.native-memory-size is {} bytes, but only {} can be used: the most is 64 GiB, and before Java 22"
                            + " three quarters of -XX:MaxDirectMemorySize, which defaults to the heap's size",
                    wanted,
                    cap);
        }
    }

    long cap() {
        return cap;
    }

    long used() {
        return used;
    }

    long reserved() {
        return reserved;
    }

    /** Whether the record fits even if every block of it were an extent of its own. */
    boolean hasRoomFor(long length) {
        return used + worstFootprint(length) <= cap;
    }

    static long worstFootprint(long length) {
        return (length + BLOCK - EXTENT_HEADER - 1) / (BLOCK - EXTENT_HEADER) * BLOCK;
    }

    /** Copies a record in, past the cap if need be, and returns its address. */
    int write(byte[] record) {
        int first = allocate(record.length);
        for (int extent = first, done = 0; extent != NONE; extent = field(extent, NEXT)) {
            int length = field(extent, HELD_HERE);
            buffer(extent).put(offset(extent) + EXTENT_HEADER, record, done, length);
            done += length;
        }
        return first;
    }

    /** A copy of the first {@code most} bytes of a record, or of all of it. */
    byte[] read(int address, int most) {
        byte[] copy = new byte[Math.min(most, field(address, REMAINING))];
        for (int extent = address, done = 0; done < copy.length; ) {
            ByteBuffer buffer = buffer(extent);
            int at = offset(extent);
            int length = Math.min(buffer.getInt(at + HELD_HERE), copy.length - done);
            buffer.get(at + EXTENT_HEADER, copy, done, length);
            done += length;
            extent = buffer.getInt(at + NEXT);
        }
        return copy;
    }

    /** Overwrites no more than what the record's first block holds. */
    void overwriteStart(int address, byte[] source, int length) {
        Objects.checkIndex(length - 1, BLOCK - EXTENT_HEADER);
        buffer(address).put(offset(address) + EXTENT_HEADER, source, 0, length);
    }

    long footprint(int address) {
        long blocks = 0;
        for (int extent = address; extent != NONE; extent = field(extent, NEXT)) {
            blocks += blocksFor(field(extent, HELD_HERE));
        }
        return blocks * BLOCK;
    }

    /** Frees a record and returns its footprint. */
    synchronized long free(int address) {
        long freed = 0;
        for (int extent = address; extent != NONE; ) {
            int index = extent >>> PAGE_BITS;
            int blocks = blocksFor(field(extent, HELD_HERE));
            int next = field(extent, NEXT);
            Page page = page(index);
            page.give(extent & (BLOCKS_PER_PAGE - 1), blocks);
            fullPages.clear(index);
            if (page.takenCount == 0) {
                retire(index);
            }
            freed += (long) blocks * BLOCK;
            extent = next;
        }
        used = used - freed;
        return freed;
    }

    synchronized void trim() {
        if (spare != NONE) {
            unmap(spare);
            spare = NONE;
        }
    }

    /** Keeps no spare from now on. A page that a table still holds goes when that table is released or collected. */
    synchronized void close() {
        closed = true;
        trim();
    }

    private synchronized int allocate(int length) {
        int first = NONE;
        int previous = NONE;
        long taken = 0;
        for (int remaining = length; remaining > 0; ) {
            int index = lowestPageWithRoom();
            Page page = page(index);
            int start = page.lowestFree;
            int blocks = page.take(blocksFor(remaining));
            fullPages.set(index, page.takenCount == BLOCKS_PER_PAGE);

            int extent = index << PAGE_BITS | start;
            int held = Math.min(remaining, blocks * BLOCK - EXTENT_HEADER);
            int at = offset(extent);
            page.buffer
                    .putInt(at + REMAINING, remaining)
                    .putInt(at + HELD_HERE, held)
                    .putInt(at + NEXT, NONE);
            if (previous == NONE) {
                first = extent;
            } else {
                buffer(previous).putInt(offset(previous) + NEXT, extent);
            }
            previous = extent;
            remaining -= held;
            taken += (long) blocks * BLOCK;
        }
        used = used + taken;
        return first;
    }

    /** Prefers any page that is mapped, so that a new one is mapped only when all the others are full. */
    private synchronized int lowestPageWithRoom() {
        @Nullable Page[] all = pages;
        int unmapped = NONE;
        int index = fullPages.nextClearBit(0);
        for (; index < all.length; index = fullPages.nextClearBit(index + 1)) {
            if (all[index] != null) {
                spare = index == spare ? NONE : spare;
                return index;
            }
            unmapped = unmapped == NONE ? index : unmapped;
        }
        if (unmapped == NONE) {
            unmapped = all.length;
            all = Arrays.copyOf(all, all.length + 1);
        }
        all[unmapped] = new Page(map());
        pages = all;
        reserved = reserved + PAGE;
        return unmapped;
    }

    private SystemMemory map() {
        if (!refused || reserved < cap) {
            try {
                return SystemMemory.allocate(PAGE);
            } catch (OutOfMemoryError e) {
                refused = true;
                cap = Math.min(cap, reserved);
                log.error(
                        "The JVM gave only {} bytes of native memory, which is the cap from now on. Lower"
                                + " grid.native-memory-size or raise -XX:MaxDirectMemorySize",
                        reserved,
                        e);
            }
        }
        // A change that was accepted must not be lost.
        return new SystemMemory(ByteBuffer.allocate(PAGE), () -> {});
    }

    private void retire(int index) {
        if (spare == NONE && !closed) {
            spare = index;
        } else {
            unmap(index);
        }
    }

    private synchronized void unmap(int index) {
        page(index).memory.release().run();
        pages[index] = null;
        reserved = reserved - PAGE;
    }

    private int field(int extent, int field) {
        return buffer(extent).getInt(offset(extent) + field);
    }

    private ByteBuffer buffer(int address) {
        return page(address >>> PAGE_BITS).buffer;
    }

    private Page page(int index) {
        return Objects.requireNonNull(pages[index]);
    }

    private static int offset(int address) {
        return (address & (BLOCKS_PER_PAGE - 1)) * BLOCK;
    }

    private static int blocksFor(int length) {
        return (int) (((long) length + EXTENT_HEADER + BLOCK - 1) / BLOCK);
    }

    private static final class Page {
        final SystemMemory memory;
        final ByteBuffer buffer;
        final BitSet taken = new BitSet(BLOCKS_PER_PAGE);
        int takenCount;
        int lowestFree;

        Page(SystemMemory memory) {
            this.memory = memory;
            this.buffer = memory.buffer();
        }

        /** Takes up to {@code wanted} adjacent blocks, from the lowest free one on, and returns how many. */
        int take(int wanted) {
            int runEnd = taken.nextSetBit(lowestFree);
            int count = Math.min(wanted, (runEnd < 0 ? BLOCKS_PER_PAGE : runEnd) - lowestFree);
            taken.set(lowestFree, lowestFree + count);
            takenCount += count;
            lowestFree = takenCount == BLOCKS_PER_PAGE ? BLOCKS_PER_PAGE : taken.nextClearBit(lowestFree + count);
            return count;
        }

        void give(int start, int count) {
            taken.clear(start, start + count);
            takenCount -= count;
            lowestFree = Math.min(lowestFree, start);
        }
    }
}
