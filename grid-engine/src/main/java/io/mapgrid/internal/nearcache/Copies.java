package io.mapgrid.internal.nearcache;

import io.mapgrid.config.EvictionPolicy;
import io.mapgrid.internal.codec.Bytes;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * The copies of one near cache, by encoded key and by key object, and the choice of which one leaves.
 *
 * <p>This is not a general cache library's job here: the policy is the user's to choose, and an invalidation names a key
 * by bytes that a transport thread may not decode. Look-ups and {@link #markUsed} need no lock; the rest is guarded by
 * the near cache's monitor.
 */
final class Copies {

    private static final int SAMPLE = 15;
    private static final int MOST_USES = 255;
    private static final int ARRIVALS_PER_COPY_IN_AN_AGE = 8;

    private final ConcurrentHashMap<Bytes, Copy> byKey = new ConcurrentHashMap<>();
    private final ConcurrentHashMap<Object, Copy> byAlias = new ConcurrentHashMap<>();
    private final List<Copy> all = new ArrayList<>();
    private final EvictionPolicy policy;

    /** The clock of recency. It moves only when a copy arrives, so steady hits write nothing. */
    private int arrivals;

    private long arrivalsInThisAge;

    Copies(EvictionPolicy policy) {
        this.policy = policy;
    }

    /** Whether a key cannot change, equals another exactly when their bytes do, and has no user code in either. */
    static boolean isAlias(Object key) {
        return key instanceof String
                || key instanceof Long
                || key instanceof Integer
                || key instanceof UUID
                || key instanceof Enum<?>
                || key instanceof Short
                || key instanceof Byte
                || key instanceof Character
                || key instanceof Boolean;
    }

    @Nullable
    Copy byAlias(Object key) {
        return isAlias(key) ? byAlias.get(key) : null;
    }

    @Nullable
    Copy byKey(Bytes key) {
        return byKey.get(key);
    }

    void markUsed(Copy copy) {
        if (policy == EvictionPolicy.LFU && copy.uses < MOST_USES) {
            copy.uses++;
        }
        if (copy.lastUse != arrivals) {
            copy.lastUse = arrivals;
        }
    }

    int size() {
        return all.size();
    }

    Copy at(int place) {
        return all.get(place);
    }

    /** Adds a copy whose key has none. */
    void add(Copy copy) {
        copy.place = all.size();
        copy.lastUse = arrivals++;
        all.add(copy);
        byKey.put(copy.key, copy);
        if (copy.alias != null) {
            byAlias.put(copy.alias, copy);
        }
        if (policy == EvictionPolicy.LFU && ++arrivalsInThisAge > (long) all.size() * ARRIVALS_PER_COPY_IN_AN_AGE) {
            arrivalsInThisAge = 0;
            all.forEach(each -> each.uses /= 2);
        }
    }

    /** Removes this very copy, and says whether it was still here. */
    boolean remove(Copy copy) {
        if (!byKey.remove(copy.key, copy)) {
            return false;
        }
        if (copy.alias != null) {
            byAlias.remove(copy.alias, copy);
        }
        Copy last = all.remove(all.size() - 1);
        if (last != copy) {
            last.place = copy.place;
            all.set(copy.place, last);
        }
        return true;
    }

    void clear() {
        byAlias.clear();
        byKey.clear();
        all.clear();
    }

    /** The copy that should make room, or null if the policy lets none go. There must be at least one. */
    @Nullable
    Copy victim() {
        ThreadLocalRandom random = ThreadLocalRandom.current();
        if (policy == EvictionPolicy.NONE) {
            return null;
        }
        Copy coldest = all.get(random.nextInt(all.size()));
        if (policy != EvictionPolicy.RANDOM) {
            for (int i = 0; i < Math.min(SAMPLE, all.size()); i++) {
                Copy other = all.get(all.size() <= SAMPLE ? i : random.nextInt(all.size()));
                if (other.uses != coldest.uses ? other.uses < coldest.uses : other.lastUse - coldest.lastUse < 0) {
                    coldest = other;
                }
            }
        }
        return coldest;
    }
}
