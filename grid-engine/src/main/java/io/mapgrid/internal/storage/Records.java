package io.mapgrid.internal.storage;

import java.util.Arrays;

/** Where a table keeps the record of each slot, in the form of {@link RecordLayout}. */
sealed interface Records permits HeapRecords, NativeRecords {

    /** The whole record. */
    byte[] load(int slot);

    /** The whole records of the first slots, in an array of the caller's own. */
    default byte[][] loadAll(int slots) {
        byte[][] all = new byte[slots][];
        Arrays.setAll(all, this::load);
        return all;
    }

    /** At least the record's first {@code length} bytes, or all of it if it is shorter. */
    byte[] loadStart(int slot, int length);

    /** Keeps the changes made to the header of an array that was loaded from this slot. */
    void saveHeader(int slot, byte[] loaded);

    /** Fills an empty slot. The array is no longer the caller's. */
    void store(int slot, byte[] record);

    /** Puts a record in the place of a slot's own, which stays if this fails. */
    void replace(int slot, byte[] record);

    void free(int slot);

    /** Moves a record to an empty slot. */
    void move(int from, int to);

    void resize(int slots);

    long heapBytes();

    long nativeBytes();

    boolean hasRoomFor(long recordLength);

    /** Gives back memory that is held in reserve. */
    void trim();
}
