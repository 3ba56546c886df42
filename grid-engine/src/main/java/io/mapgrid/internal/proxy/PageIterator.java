package io.mapgrid.internal.proxy;

import io.mapgrid.internal.call.MapCalls;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.partition.Result;
import io.mapgrid.internal.shard.MapCommand.Page;
import io.mapgrid.internal.shard.ShardedMap;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;

/**
 * Walks a map's entries a page at a time. A cursor is a position in the order of the keys' hashes, which means the same
 * on every copy, so an entry that stays in the map is met exactly once even if its partition moves.
 */
final class PageIterator implements Iterator<Map.Entry<Bytes, Bytes>> {

    private final ShardedMap map;
    private final MapCalls calls;
    private final int pageSize;
    private final int width;
    private final boolean values;
    private final long[] cursors;
    private final Deque<Integer> unfinished = new ArrayDeque<>();
    private final Deque<Map.Entry<Bytes, Bytes>> fetched = new ArrayDeque<>();

    /** @param width how many partitions to ask at a time */
    PageIterator(ShardedMap map, int[] partitions, int pageSize, int width, boolean values, MapCalls calls) {
        this.calls = calls;

        this.map = map;
        this.pageSize = pageSize;
        this.width = width;
        this.values = values;
        this.cursors = new long[map.partitions().length];
        Arrays.stream(partitions).forEach(unfinished::add);
    }

    @Override
    public boolean hasNext() {
        while (fetched.isEmpty() && !unfinished.isEmpty()) {
            int[] asked = upNext();
            accept(asked, calls.callEach(asked, this::page));
        }
        return !fetched.isEmpty();
    }

    @Override
    public Map.Entry<Bytes, Bytes> next() {
        if (!hasNext()) {
            throw new NoSuchElementException();
        }
        return fetched.remove();
    }

    boolean isFinished() {
        return unfinished.isEmpty();
    }

    /** The next entries, perhaps none, without waiting. One call at a time. */
    CompletableFuture<List<Map.Entry<Bytes, Bytes>>> fetchAsync() {
        int[] asked = upNext();
        return calls.forUser(calls.startEach(asked, this::page), () -> {}, results -> {
            accept(asked, calls.checked(results));
            List<Map.Entry<Bytes, Bytes>> entries = List.copyOf(fetched);
            fetched.clear();
            return entries;
        });
    }

    private int[] upNext() {
        return unfinished.stream().limit(width).mapToInt(Integer::intValue).toArray();
    }

    private Page page(int partition) {
        return new Page(map.id(), cursors[partition], pageSize, values);
    }

    private void accept(int[] asked, List<Result> results) {
        for (int i = 0; i < asked.length; i++) {
            unfinished.remove();
        }
        for (int i = asked.length - 1; i >= 0; i--) {
            Result result = results.get(i);
            cursors[asked[i]] = Page.cursorAfter(result);
            if (!Page.isLast(result)) {
                unfinished.addFirst(asked[i]);
            }
            for (In in = new In(Objects.requireNonNullElse(result.value(), Bytes.EMPTY)); in.hasMore(); ) {
                fetched.add(Map.entry(in.readBytes(), in.readBytes()));
            }
        }
    }
}
