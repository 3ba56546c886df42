package io.mapgrid.internal.codec;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/** The form of a {@link io.mapgrid.PartitionAware} key: see {@link Tag#PARTITION_AWARE}. */
final class PartitionedKeys {

    private static final VarHandle INTS = MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.BIG_ENDIAN);
    private static final int PREFIX = 1 + Integer.BYTES;

    private PartitionedKeys() {}

    static Bytes of(int partitionHash, Bytes plain) {
        byte[] key = new byte[PREFIX + plain.length()];
        key[0] = Tag.PARTITION_AWARE;
        INTS.set(key, 1, partitionHash);
        System.arraycopy(plain.array(), plain.offset(), key, PREFIX, plain.length());
        return Bytes.of(key);
    }

    static boolean isOne(Bytes key) {
        return key.length() > PREFIX && key.array()[key.offset()] == Tag.PARTITION_AWARE;
    }

    static int hashOf(Bytes key) {
        return (int) INTS.get(key.array(), key.offset() + 1);
    }

    /** Any key without its prefix. */
    static Bytes plain(Bytes key) {
        return isOne(key) ? Bytes.of(key.array(), key.offset() + PREFIX, key.length() - PREFIX) : key;
    }
}
