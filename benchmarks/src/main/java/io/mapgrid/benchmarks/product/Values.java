package io.mapgrid.benchmarks.product;

import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A kind of value, made from its key and a version. */
public enum Values {
    BYTES_100,
    BYTES_200,
    BYTES_1000,
    RECORD;

    public Object of(long key, int version) {
        if (this == RECORD) {
            return Item.of(key, version);
        }
        ByteBuffer bytes = ByteBuffer.allocate(this == BYTES_100 ? 100 : this == BYTES_200 ? 200 : 1000);
        return bytes.putLong(0, key).putInt(bytes.capacity() - 4, version).array();
    }

    public void check(long key, int version, @Nullable Object read) {
        if (!Objects.deepEquals(of(key, version), read)) {
            throw new IllegalStateException("Key " + key + " should have version " + version + " but gave " + read);
        }
    }

    /** Writes version 0 of the keys from {@code from} up to, but not including, {@code to}. */
    public void fill(Product.Entries map, int from, int to) {
        for (long first = from; first < to; first += 5000) {
            Map<Long, Object> batch = new HashMap<>();
            for (long key = first; key < Math.min(to, first + 5000); key++) {
                batch.put(key, of(key, 0));
            }
            map.putAll(batch);
        }
        check(to - 1L, 0, map.get(to - 1L));
    }
}
