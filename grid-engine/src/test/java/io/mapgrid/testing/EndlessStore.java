package io.mapgrid.testing;

import io.mapgrid.spi.Query;
import io.mapgrid.store.MapStoreAdapter;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** A table that makes up its rows as they are read, and translates no condition. Each value is its key. */
public final class EndlessStore extends MapStoreAdapter<Long, Long> implements UntranslatingStore<Long, Long> {

    private final long size;
    private final AtomicInteger openStreams = new AtomicInteger();

    public EndlessStore(long size) {
        this.size = size;
    }

    public int openStreams() {
        return openStreams.get();
    }

    @Override
    public Stream<Map.Entry<Long, Long>> rows(Boolean filter, List<Query.Order> order, long offset, int limit) {
        openStreams.incrementAndGet();
        return LongStream.range(offset, filter ? size : offset)
                .limit(limit == Query.UNLIMITED ? Long.MAX_VALUE : limit)
                .mapToObj(key -> Map.entry(key, key))
                .onClose(openStreams::decrementAndGet);
    }
}
