package io.mapgrid.internal.index;

import io.mapgrid.GridSerializationException;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.partition.CancellableWork;
import io.mapgrid.internal.partition.Futures;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.query.Candidate;
import io.mapgrid.internal.query.ColumnFilter;
import io.mapgrid.internal.query.MatchCollector;
import io.mapgrid.internal.query.MatchCollector.Part;
import io.mapgrid.internal.query.QueryRequest;
import io.mapgrid.internal.query.QueryResponse;
import io.mapgrid.internal.query.Search;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** An owner's work on one query. It starts on one thread, and shares out the shards if they turn out to be large. */
final class QueryExecution {

    /** Fewer entries than this are tested sooner than another thread would be of use. */
    private static final int ENTRIES_PER_THREAD = 50_000;

    private static final int MOST_THREADS = Math.min(8, Runtime.getRuntime().availableProcessors());

    private final QueriedShards shards;

    private final IndexedMap map;
    private final Node node;
    private final QueryRequest request;
    private final Search search;
    private final CancellableWork work;
    private final int[] partitions;
    private final @Nullable IndexProposal proposal;
    private final @Nullable ColumnFilter columnFilter;
    private final AtomicInteger next = new AtomicInteger();
    private final MatchCollector.Budget budget = new MatchCollector.Budget();

    QueryExecution(
            QueriedShards shards,
            QueryRequest request,
            Search search,
            CancellableWork work,
            IndexedMap map,
            Node node) {
        this.map = map;
        this.node = node;

        this.shards = shards;

        this.request = request;
        this.search = search;
        this.work = work;
        int[] asked = shards.partitions();
        this.proposal = map.indexes().propose(search, asked);
        this.columnFilter = proposal == null ? map.scans().filterFor(search) : null;
        this.partitions = proposal == null ? asked : proposal.coverEmpty(asked, shards);
    }

    Bytes run() {
        MatchCollector own = newCollector();
        long expected = (long) searchNext(own) * partitions.length;
        List<Share> shares = new ArrayList<>();
        while (shares.size() + 1 < Math.min(MOST_THREADS, expected / ENTRIES_PER_THREAD)) {
            Share share = new Share();
            shares.add(share);
            map.workers().execute(share);
        }
        List<Part> parts = new ArrayList<>(List.of(searchRest(own)));
        for (Share share : shares) {
            // One that no worker has started is not waited for: every worker might be waiting likewise.
            if (share.started.getAndSet(true)) {
                parts.add(Futures.join(share.part));
            }
        }
        map.counted(search.usedIndex());
        return new QueryResponse(
                        parts,
                        request.sequenced() ? QueryResponse.pack(shards.sequences()) : Bytes.EMPTY,
                        map.map().hooks().backing().hasMore())
                .toBytes();
    }

    private MatchCollector newCollector() {
        return new MatchCollector(request, node.codec(), map.map().extractors(), budget);
    }

    private Part searchRest(MatchCollector collector) {
        try {
            while (next.get() < partitions.length) {
                searchNext(collector);
            }
            return collector.finish();
        } finally {
            // After a failure, the other threads stop too.
            next.set(partitions.length);
        }
    }

    /** Returns how many entries it tested. */
    private int searchNext(MatchCollector collector) {
        int position = next.getAndIncrement();
        if (position >= partitions.length) {
            return 0;
        }
        work.check();
        int partition = partitions[position];
        Consumer<Candidate> test = candidate -> {
            work.check();
            if (matches(candidate)) {
                collector.add(candidate);
            }
        };
        if (proposal != null) {
            return proposal.forEach(partition, shards, test);
        }
        if (columnFilter != null) {
            return map.scans().scan(columnFilter, partition, shards, test);
        }
        ShardScan reading = shards.read(partition, shard -> ShardScan.ofAll(shard, shards.codec()));
        return reading == null ? 0 : reading.forEach(test);
    }

    private boolean matches(Candidate candidate) {
        try {
            return search.matches(candidate);
        } catch (RuntimeException e) {
            // The asking member may have the class that this one lacks.
            if (request.lenient() && !(e instanceof GridSerializationException)) {
                return false;
            }
            throw e;
        }
    }

    private final class Share implements Runnable {
        final AtomicBoolean started = new AtomicBoolean();
        final CompletableFuture<Part> part = new CompletableFuture<>();

        @Override
        public void run() {
            if (!started.getAndSet(true)) {
                try {
                    part.complete(work.runInterruptibly(() -> searchRest(newCollector())));
                } catch (Throwable e) {
                    part.completeExceptionally(e);
                }
                node.flush();
            }
        }
    }
}
