package io.mapgrid.internal.map;

import io.mapgrid.GridSerializationException;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.partition.Futures;
import io.mapgrid.internal.query.Candidate;
import io.mapgrid.internal.query.ColumnFilter;
import io.mapgrid.internal.query.ConditionForm;
import io.mapgrid.internal.query.Findings;
import io.mapgrid.internal.query.Harvest;
import io.mapgrid.internal.query.Harvest.Part;
import io.mapgrid.internal.query.Inquiry;
import io.mapgrid.internal.query.Search;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** An owner's work on one inquiry. It starts on one thread, and shares out the shards if they turn out to be large. */
final class Answering {

    /** Fewer entries than this are tested sooner than another thread would be of use. */
    private static final int ENTRIES_PER_THREAD = 50_000;

    private static final int MOST_THREADS = Math.min(8, Runtime.getRuntime().availableProcessors());

    private final Scatter.OwnedShards shards;
    private final MapContext map;
    private final Inquiry inquiry;
    private final Search search;
    private final int[] partitions;
    private final @Nullable IndexProposal proposal;
    private final @Nullable ColumnFilter columnFilter;
    private final AtomicInteger next = new AtomicInteger();
    private final Harvest.Budget budget = new Harvest.Budget();

    Answering(Scatter.OwnedShards shards, Inquiry inquiry) {
        this.shards = shards;
        this.map = shards.map();
        this.inquiry = inquiry;
        this.search = new Search(
                new ConditionForm(map.codec()).decode(inquiry.condition()),
                map.queries().indexes().definitions());
        int[] asked = shards.partitions();
        this.proposal = map.queries().indexes().propose(search, asked);
        this.columnFilter = proposal == null ? map.queries().scans().filterFor(search) : null;
        this.partitions = proposal == null ? asked : proposal.coverEmpty(asked, shards);
    }

    Bytes run() {
        Harvest own = new Harvest(inquiry, map.codec(), budget);
        long expected = (long) searchNext(own) * partitions.length;
        List<Share> shares = new ArrayList<>();
        while (shares.size() + 1 < Math.min(MOST_THREADS, expected / ENTRIES_PER_THREAD)) {
            Share share = new Share();
            shares.add(share);
            map.node().workers().execute(share);
        }
        List<Part> parts = new ArrayList<>(List.of(searchRest(own)));
        for (Share share : shares) {
            // One that no worker has started is not waited for: every worker might be waiting likewise.
            if (share.started.getAndSet(true)) {
                parts.add(Futures.join(share.part));
            }
        }
        map.queries().counted(search.usedIndex());
        return new Findings(
                        parts,
                        inquiry.sequenced() ? Findings.pack(shards.sequences()) : Bytes.EMPTY,
                        map.queries().coverage().lacksRows())
                .toBytes();
    }

    private Part searchRest(Harvest harvest) {
        try {
            while (next.get() < partitions.length) {
                searchNext(harvest);
            }
            return harvest.finish();
        } finally {
            // After a failure, the other threads stop too.
            next.set(partitions.length);
        }
    }

    /** Returns how many entries it tested. */
    private int searchNext(Harvest harvest) {
        int position = next.getAndIncrement();
        if (position >= partitions.length) {
            return 0;
        }
        int partition = partitions[position];
        Consumer<Candidate> test = candidate -> {
            if (matches(candidate)) {
                harvest.add(candidate);
            }
        };
        if (proposal != null) {
            return proposal.forEach(partition, shards, test);
        }
        if (columnFilter != null) {
            return map.queries().scans().scan(columnFilter, partition, shards, test);
        }
        ShardReading reading = shards.read(partition, ShardReading::ofAll);
        return reading == null ? 0 : reading.forEach(test);
    }

    private boolean matches(Candidate candidate) {
        try {
            return search.matches(candidate);
        } catch (RuntimeException e) {
            // The asking member may have the class that this one lacks.
            if (inquiry.lenient() && !(e instanceof GridSerializationException)) {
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
                    part.complete(searchRest(new Harvest(inquiry, map.codec(), budget)));
                } catch (RuntimeException | Error e) {
                    part.completeExceptionally(e);
                }
                map.node().flush();
            }
        }
    }
}
