package io.mapgrid.internal.storage;

import java.util.Arrays;

/**
 * Finds slots by hash, and walks them in the order of their unsigned hashes.
 *
 * <p>Slots are dense, 0 to {@code size() - 1}, which makes a random one cheap. A hash's high bits choose its bucket and
 * each chain is sorted, so reading the buckets from left to right is the same order at every table size.
 */
final class HashSlots {

    static final int NONE = -1;

    private static final int[] EMPTY = {};
    private static final int[] NO_BUCKETS = {NONE, NONE};

    private int[] hashes = EMPTY;
    private int[] next = EMPTY;
    private int[] buckets = NO_BUCKETS;
    private int shift = Integer.SIZE - 1;
    private int size;

    int size() {
        return size;
    }

    int capacity() {
        return hashes.length;
    }

    int hash(int slot) {
        return hashes[slot];
    }

    /** The first slot with this hash, or {@link #NONE}. */
    int first(int hash) {
        int slot = buckets[hash >>> shift];
        while (slot != NONE && hashes[slot] != hash) {
            slot = next[slot];
        }
        return slot;
    }

    /** Another slot with the same hash, or {@link #NONE}. */
    int twin(int slot) {
        int following = next[slot];
        return following != NONE && hashes[following] == hashes[slot] ? following : NONE;
    }

    /** The first slot whose unsigned hash is {@code hash} or more, or {@link #NONE}. */
    int ceiling(int hash) {
        int bucket = hash >>> shift;
        int slot = buckets[bucket];
        while (slot != NONE && Integer.compareUnsigned(hashes[slot], hash) < 0) {
            slot = next[slot];
        }
        return slot != NONE ? slot : firstAfter(bucket);
    }

    int successor(int slot) {
        return next[slot] != NONE ? next[slot] : firstAfter(hashes[slot] >>> shift);
    }

    private int firstAfter(int bucket) {
        for (int later = bucket + 1; later < buckets.length; later++) {
            if (buckets[later] != NONE) {
                return buckets[later];
            }
        }
        return NONE;
    }

    /** Adds the slot {@code size()}, for which there must be capacity. */
    void add(int hash) {
        hashes[size] = hash;
        link(size++);
    }

    /** Removes a slot and moves the last one into its place. */
    void remove(int slot) {
        redirect(slot, next[slot]);
        int last = --size;
        if (slot != last) {
            redirect(last, slot);
            hashes[slot] = hashes[last];
            next[slot] = next[last];
        }
    }

    /** Changes the capacity, or nothing if memory runs out. A capacity of 0 drops every slot. */
    void resize(int capacity) {
        if (capacity == 0) {
            hashes = EMPTY;
            next = EMPTY;
            buckets = NO_BUCKETS;
            shift = Integer.SIZE - 1;
            size = 0;
            return;
        }
        int bucketCount = Math.max(4, Integer.highestOneBit(capacity + capacity / 2));
        int[] newHashes = Arrays.copyOf(hashes, capacity);
        int[] newNext = Arrays.copyOf(next, capacity);
        int[] newBuckets = bucketCount != buckets.length ? new int[bucketCount] : null;
        hashes = newHashes;
        next = newNext;
        if (newBuckets != null) {
            buckets = newBuckets;
            Arrays.fill(buckets, NONE);
            shift = Integer.numberOfLeadingZeros(bucketCount) + 1;
            for (int slot = 0; slot < size; slot++) {
                link(slot);
            }
        }
    }

    private void link(int slot) {
        int hash = hashes[slot];
        int before = NONE;
        int after = buckets[hash >>> shift];
        while (after != NONE && Integer.compareUnsigned(hashes[after], hash) < 0) {
            before = after;
            after = next[after];
        }
        next[slot] = after;
        if (before == NONE) {
            buckets[hash >>> shift] = slot;
        } else {
            next[before] = slot;
        }
    }

    /** Makes whatever points at {@code slot} point at {@code target}. */
    private void redirect(int slot, int target) {
        int bucket = hashes[slot] >>> shift;
        int before = buckets[bucket];
        if (before == slot) {
            buckets[bucket] = target;
            return;
        }
        while (next[before] != slot) {
            before = next[before];
        }
        next[before] = target;
    }
}
