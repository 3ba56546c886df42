package io.mapgrid.internal.codec;

/** The first byte of an encoded object. Tags below these are {@link Scalar}'s. A tag never changes its meaning. */
final class Tag {

    /** A whole key or value that is a well-formed string: UTF-8 to the end of the bytes. */
    static final int WHOLE_STRING = 0x40;

    /** A whole key or value that is a byte array, to the end of the bytes. */
    static final int WHOLE_BYTES = 0x41;

    static final int NULL = 0x42;
    static final int LIST = 0x43;
    static final int SET = 0x44;
    static final int MAP = 0x45;
    static final int OPTIONAL = 0x46;
    static final int ARRAY = 0x47;
    static final int ENUM = 0x48;
    static final int CLASS = 0x49;
    static final int FIELDS = 0x4A;
    static final int STAND_IN = 0x4B;

    /** As {@link #FIELDS}, then the transient fields that count, then a collection's elements or null. */
    static final int FIELDS_AND_MORE = 0x4C;

    /** A whole key that chooses its partition: four bytes of its partition key's hash, and then the key. */
    static final int PARTITION_AWARE = 0x4D;

    /** A value written by one of the application's serializers. */
    static final int CUSTOM = 0x60;

    /** A value written by Fory, in {@link Format#BASIC}. */
    static final int FORY = 0x61;

    static final int FORY_EXTENDED = 0x62;

    /** A whole value of any other tag, compressed: see {@link CompressedValues}. */
    static final int LZ4 = 0x63;

    private Tag() {}
}
