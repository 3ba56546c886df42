package io.mapgrid.internal.storage;

import java.util.Arrays;

/** The slots that have a deadline, earliest first: a binary heap that knows where each slot is. */
final class Deadlines {

    static final int BYTES_PER_SLOT = Long.BYTES + 2 * Integer.BYTES;

    private long[] times;
    private int[] slots;
    /** For each slot, its place in the heap plus one, or 0. */
    private int[] places;

    private int size;

    Deadlines(int capacity) {
        times = new long[capacity];
        slots = new int[capacity];
        places = new int[capacity];
    }

    long earliest() {
        return size == 0 ? Entry.NEVER : times[0];
    }

    int earliestSlot() {
        return slots[0];
    }

    /** Sets, changes or, with {@link Entry#NEVER}, removes a slot's deadline. */
    void set(int slot, long time) {
        int place = places[slot] - 1;
        if (time != Entry.NEVER) {
            settle(place < 0 ? size++ : place, slot, time);
        } else if (place >= 0) {
            places[slot] = 0;
            if (place != --size) {
                settle(place, slots[size], times[size]);
            }
        }
    }

    /** Renumbers a slot; {@code to} must have no deadline. */
    void move(int from, int to) {
        int place = places[from] - 1;
        if (place >= 0) {
            places[from] = 0;
            fill(place, to, times[place]);
        }
    }

    void resize(int capacity) {
        times = Arrays.copyOf(times, capacity);
        slots = Arrays.copyOf(slots, capacity);
        places = Arrays.copyOf(places, capacity);
    }

    private void settle(int hole, int slot, long time) {
        int place = hole;
        while (place > 0 && times[(place - 1) / 2] > time) {
            int parent = (place - 1) / 2;
            fill(place, slots[parent], times[parent]);
            place = parent;
        }
        for (int child = 2 * place + 1; child < size; child = 2 * place + 1) {
            if (child + 1 < size && times[child + 1] < times[child]) {
                child++;
            }
            if (times[child] >= time) {
                break;
            }
            fill(place, slots[child], times[child]);
            place = child;
        }
        fill(place, slot, time);
    }

    private void fill(int place, int slot, long time) {
        times[place] = time;
        slots[place] = slot;
        places[slot] = place + 1;
    }
}
