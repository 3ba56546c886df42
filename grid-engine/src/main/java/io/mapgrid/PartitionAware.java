package io.mapgrid;

import org.jspecify.annotations.Nullable;

/**
 * A key that chooses its partition. Its entry lies where an entry with the partition key as its key would, so related
 * entries share an owner, also across maps that have the same backups and split-brain protection.
 *
 * <p>The partition key must follow from the key's own fields, and must be of a type that can be a key. It is part of the
 * key's identity: do not add this interface to a class, remove it or change its result while a map holds such keys.
 *
 * @param <T> the type of the partition key
 */
public interface PartitionAware<T> {

    /** What decides the partition, or null to let the whole key decide. */
    @Nullable
    T getPartitionKey();
}
