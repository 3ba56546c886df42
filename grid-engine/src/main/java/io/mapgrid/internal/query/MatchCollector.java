package io.mapgrid.internal.query;

import io.mapgrid.QueryResultSizeExceededException;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Codec;
import io.mapgrid.internal.codec.CompressedValues;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.partition.CancellableWork;
import io.mapgrid.internal.query.QueryRequest.Want;
import io.mapgrid.query.Aggregator;
import io.mapgrid.query.Projection;
import java.util.AbstractMap;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** Turns the matches that one thread finds into its part of a member's answer. */
public final class MatchCollector {

    /**
     * @param items one for each match, as the inquiry wants them: a key, a value, both, or a projection. An aggregation
     *     has one in all, and a count has none.
     */
    public record Part(long count, Bytes items) {

        public void writeTo(Out out) {
            out.writeLong(count).writeBytes(items);
        }

        public static Part read(In in) {
            return new Part(in.readLong(), in.readBytes());
        }
    }

    /** What the threads of one inquiry have gathered between them, so that they stop as soon as it is too much. */
    public static final class Budget {
        /**
         * An answer is one message, and the transport is sure to carry only those of up to 256 MiB. On its way there,
         * several copies of it are on the heap at once.
         */
        private static final long MOST_BYTES =
                Math.min(192L << 20, Runtime.getRuntime().maxMemory() / 6);

        private final AtomicLong entries = new AtomicLong();
        private final AtomicLong bytes = new AtomicLong();
    }

    private final QueryRequest inquiry;
    private final Codec codec;
    private final Budget budget;
    private final Out items = new Out();
    private final @Nullable Ranking ranking;
    private final @Nullable Object function;
    private long count;

    public MatchCollector(QueryRequest inquiry, Codec codec, Extractors extractors, Budget budget) {
        this.inquiry = inquiry;
        this.codec = codec;
        this.budget = budget;
        this.ranking = inquiry.window() == null ? null : inquiry.window().newRanking(codec);
        this.function = inquiry.function() == null ? null : codec.decodeFunction(inquiry.function());
        if (function instanceof AttributeAggregator aggregator) {
            aggregator.bind(extractors);
        } else if (function instanceof AttributeProjection projection) {
            projection.bind(extractors);
        }
    }

    public void add(Candidate match) {
        if (ranking != null) {
            ranking.offer(match);
            if (ranking.size() > inquiry.most()) {
                throw inquiry.tooMany();
            }
        } else if (inquiry.want() == Want.COUNT) {
            count++;
        } else if (inquiry.want() == Want.AGGREGATE) {
            aggregator().accumulate(function instanceof AttributeAggregator ? match : detached(match));
        } else if (budget.entries.incrementAndGet() > inquiry.most()) {
            throw inquiry.tooMany();
        } else {
            write(match);
        }
    }

    public Part finish() {
        if (ranking != null) {
            ranking.sorted().forEach(this::write);
        } else if (inquiry.want() == Want.AGGREGATE) {
            aggregator().onAccumulationFinished();
            items.writeBytes(codec.encodeFunction(aggregator()));
        }
        return new Part(count, items.toBytes());
    }

    /** Runs a projection so that whatever it returns can be encoded. */
    @SuppressWarnings("unchecked")
    public static @Nullable Object project(Object projection, Candidate match) {
        CancellableWork.checkCurrent();
        Object result = ((Projection<Object, ?>) projection)
                .transform(projection instanceof AttributeProjection ? match : detached(match));
        return result instanceof Candidate whole ? detached(whole) : result;
    }

    /** A plain entry, which users' code may keep and send. */
    public static Map.Entry<Object, Object> detached(Candidate match) {
        return new AbstractMap.SimpleImmutableEntry<>(match.getKey(), match.getValue());
    }

    private void write(Candidate match) {
        int before = items.size();
        count++;
        switch (inquiry.want()) {
            case KEYS -> items.writeBytes(match.keyBytes());
            case VALUES -> items.writeBytes(match.valueBytes());
            case PROJECT -> {
                Object result = project(Objects.requireNonNull(function), match);
                items.writeBytes(result == null ? null : codec.encodeValue(result));
            }
            default -> items.writeBytes(match.keyBytes()).writeBytes(match.valueBytes());
        }
        // The caller decodes the whole result, so a value counts as it was before compression.
        boolean hasValue = inquiry.want() != Want.KEYS && inquiry.want() != Want.PROJECT;
        long saved = hasValue ? CompressedValues.savedBytes(match.valueBytes()) : 0;
        if (budget.bytes.addAndGet(items.size() - before + saved) > Budget.MOST_BYTES) {
            throw new QueryResultSizeExceededException(
                    "One member's part of the result is larger than " + (Budget.MOST_BYTES >> 20)
                            + " MiB, which is a sixth of its heap or 192 MiB at most. Narrow the query, page through it or project");
        }
    }

    @SuppressWarnings("unchecked")
    private Aggregator<Object, ?> aggregator() {
        return (Aggregator<Object, ?>) Objects.requireNonNull(function);
    }
}
