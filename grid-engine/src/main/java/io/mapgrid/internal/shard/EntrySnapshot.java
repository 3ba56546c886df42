package io.mapgrid.internal.shard;

import io.mapgrid.EntryView;
import io.mapgrid.internal.cluster.Clock;
import io.mapgrid.internal.codec.Codec;
import io.mapgrid.internal.storage.Entry;

/** An entry's key, value and times as users see them. */
public final class EntrySnapshot<K, V> implements EntryView<K, V> {

    private final K key;
    private final V value;
    private final Entry entry;
    private final long now;
    private final long toWallTime;

    public EntrySnapshot(K key, V value, Entry entry, Clock clock) {
        this(key, value, entry, clock.now(), clock.toWallTime(0));
    }

    /** @param toWallTime what to add to the entry's times, and to {@code now} */
    EntrySnapshot(K key, V value, Entry entry, long now, long toWallTime) {
        this.key = key;
        this.value = value;
        this.entry = entry;
        this.now = now;
        this.toWallTime = toWallTime;
    }

    /** Decodes the entry, so never under a partition's monitor. */
    public static <K, V> EntryView<K, V> of(Entry entry, Codec codec, Clock clock) {
        return new EntrySnapshot<>(codec.decodeKey(entry.key()), codec.decodeValue(entry.value()), entry, clock);
    }

    @Override
    public K getKey() {
        return key;
    }

    @Override
    public V getValue() {
        return value;
    }

    @Override
    public long getCost() {
        return (long) entry.key().length() + entry.value().length();
    }

    @Override
    public long getCreationTime() {
        return entry.createdAt() + toWallTime;
    }

    @Override
    public long getExpirationTime() {
        return entry.expiresAt() == Entry.NEVER ? Long.MAX_VALUE : entry.expiresAt() + toWallTime;
    }

    @Override
    public long getHits() {
        return entry.hits();
    }

    @Override
    public long getLastAccessTime() {
        return Math.min(now, entry.accessedAt()) + toWallTime;
    }

    @Override
    public long getLastStoredTime() {
        return entry.storedAt() <= 0 ? 0 : entry.storedAt() + toWallTime;
    }

    @Override
    public long getLastUpdateTime() {
        return entry.updatedAt() + toWallTime;
    }

    @Override
    public long getVersion() {
        return Shard.sequenceOf(entry);
    }

    @Override
    public long getTtl() {
        return entry.timeToLive() == 0 ? Long.MAX_VALUE : entry.timeToLive();
    }

    @Override
    public long getMaxIdle() {
        return entry.maxIdle() == 0 ? Long.MAX_VALUE : entry.maxIdle();
    }

    @Override
    public String toString() {
        return key + "=" + value;
    }
}
