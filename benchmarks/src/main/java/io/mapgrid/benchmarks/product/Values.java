package io.mapgrid.benchmarks.product;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** A kind of value, made from its key and a version. Large values are cheap to make and to check. */
public enum Values {
    BYTES_100(100),
    BYTES_200(200),
    BYTES_1000(1000),
    BYTES_20_KB(20_000),
    BYTES_1_MB(1_000_000),
    RECORD(50),
    JSON(20_000),
    /** An {@code ArrayList} of 100 records, as a cached method might return it. */
    LIST(5000);

    private static final int LIST_LENGTH = 100;
    private static final int BATCH_BYTES = 5_000_000;

    private final int size;

    Values(int size) {
        this.size = size;
    }

    /** In bytes: exact for an array, and roughly the serialized size of the others. */
    public int size() {
        return size;
    }

    public Object of(long key, int version) {
        return switch (this) {
            case RECORD -> Item.of(key, version);
            case JSON -> JsonTexts.of(key, version);
            case LIST -> Lists.of(key, version);
            case BYTES_20_KB, BYTES_1_MB -> LargeArrays.of(size, key, version);
            case BYTES_100, BYTES_200, BYTES_1000 ->
                ByteBuffer.allocate(size)
                        .putLong(0, key)
                        .putInt(size - 4, version)
                        .array();
        };
    }

    public void check(long key, int version, @Nullable Object read) {
        boolean right = (this == BYTES_20_KB || this == BYTES_1_MB)
                ? read instanceof byte[] bytes && bytes.length == size && LargeArrays.matches(bytes, key, version)
                : Objects.deepEquals(of(key, version), read);
        if (!right) {
            throw new IllegalStateException("Key " + key + " should have version " + version + " but gave " + read);
        }
    }

    /** Writes version 0 of the keys from {@code from} up to, but not including, {@code to}. */
    public void fill(Product.Entries map, int from, int to) {
        int step = Math.min(5000, BATCH_BYTES / size);
        for (long first = from; first < to; first += step) {
            Map<Long, Object> batch = new HashMap<>();
            for (long key = first; key < Math.min(to, first + step); key++) {
                batch.put(key, of(key, 0));
            }
            map.putAll(batch);
        }
        check(to - 1L, 0, map.get(to - 1L));
    }

    /** The first record has the key and the version. The others are made once, and chosen by the key. */
    private static final class Lists {
        private static final List<Item> OTHERS =
                LongStream.range(10_000, 11_000).mapToObj(id -> Item.of(id, 0)).toList();

        static List<Item> of(long key, int version) {
            List<Item> list = new ArrayList<>(LIST_LENGTH);
            list.add(Item.of(key, version));
            int first = (int) (key % (OTHERS.size() - LIST_LENGTH));
            list.addAll(OTHERS.subList(first, first + LIST_LENGTH - 1));
            return list;
        }
    }

    /** Random bytes, in which each block starts with the key and the version, so that a misplaced piece is seen. */
    private static final class LargeArrays {
        private static final int BLOCK = 4000;
        private static final int STAMP = Long.BYTES + Integer.BYTES;
        private static final byte[] RANDOM = new byte[BYTES_1_MB.size];

        static {
            new Random(1).nextBytes(RANDOM);
        }

        static byte[] of(int size, long key, int version) {
            ByteBuffer bytes = ByteBuffer.wrap(Arrays.copyOf(RANDOM, size));
            for (int at = 0; at < size; at += BLOCK) {
                bytes.putLong(at, key).putInt(at + Long.BYTES, version);
            }
            return bytes.array();
        }

        static boolean matches(byte[] read, long key, int version) {
            ByteBuffer bytes = ByteBuffer.wrap(read);
            for (int at = 0; at < read.length; at += BLOCK) {
                if (bytes.getLong(at) != key
                        || bytes.getInt(at + Long.BYTES) != version
                        || !Arrays.equals(read, at + STAMP, at + BLOCK, RANDOM, at + STAMP, at + BLOCK)) {
                    return false;
                }
            }
            return true;
        }
    }
}
