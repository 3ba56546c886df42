package io.mapgrid.internal.query;

import io.mapgrid.QueryResultSizeExceededException;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Codec;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.spi.Query.Order;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a caller asks of each owner.
 *
 * @param function the aggregator or the projection
 * @param most how many entries a member may find before it refuses
 * @param lenient whether an entry that makes the condition fail just does not match
 * @param sequenced whether the answer is to have {@link QueryResponse#sequences}
 * @param window if not null, only the first entries in its order are wanted
 */
public record QueryRequest(
        Want want,
        Bytes condition,
        @Nullable Bytes function,
        long most,
        boolean lenient,
        boolean sequenced,
        @Nullable Window window) {

    /** On the wire by position, so new ones go last. */
    public enum Want {
        KEYS,
        VALUES,
        ENTRIES,
        COUNT,
        AGGREGATE,
        PROJECT
    }

    /** The first {@code size} entries after the anchor, if there is one. */
    public record Window(
            List<Order> order,
            @Nullable Bytes comparator,
            @Nullable Bytes anchorKey,
            @Nullable Bytes anchorValue,
            long size) {

        public Ranking newRanking(Codec codec) {
            return new Ranking(
                    order,
                    comparator == null ? null : codec.decodeFunction(comparator),
                    anchorKey == null || anchorValue == null ? null : new Candidate(codec, anchorKey, anchorValue),
                    size);
        }

        private void writeTo(Out out) {
            out.writeList(
                    order,
                    (by, to) -> to.writeString(by.attribute())
                            .writeBoolean(by.descending())
                            .writeBoolean(by.ignoreCase())
                            .writeBoolean(by.nullsFirst()));
            out.writeBytes(comparator)
                    .writeBytes(anchorKey)
                    .writeBytes(anchorValue)
                    .writeLong(size);
        }

        private static Window read(In in) {
            return new Window(
                    in.readList(by -> new Order(by.readString(), by.readBoolean(), by.readBoolean(), by.readBoolean())),
                    in.readNullableBytes(),
                    in.readNullableBytes(),
                    in.readNullableBytes(),
                    in.readLong());
        }
    }

    public static QueryRequest of(
            Want want, Bytes condition, @Nullable Bytes function, long most, @Nullable Window window) {
        return new QueryRequest(want, condition, function, most, false, false, window);
    }

    public static QueryRequest sequenced(Want want, Bytes condition, long most, boolean lenient) {
        return new QueryRequest(want, condition, null, most, lenient, true, null);
    }

    public Bytes toBytes() {
        Out out = new Out(condition.length() + 64)
                .writeEnum(want)
                .writeBytes(condition)
                .writeBytes(function)
                .writeLong(most)
                .writeBoolean(lenient)
                .writeBoolean(sequenced)
                .writeBoolean(window != null);
        if (window != null) {
            window.writeTo(out);
        }
        return out.toBytes();
    }

    public static QueryRequest read(Bytes bytes) {
        In in = new In(bytes);
        return new QueryRequest(
                in.readEnum(Want.values()),
                in.readBytes(),
                in.readNullableBytes(),
                in.readLong(),
                in.readBoolean(),
                in.readBoolean(),
                in.readBoolean() ? Window.read(in) : null);
    }

    /** Whether it has an aggregator, a projection or a comparator that is not built in. */
    public boolean hasUsersFunction(Codec codec) {
        Object decoded = function == null ? null : codec.decodeFunction(function);
        return (window != null && window.comparator() != null)
                || !(decoded == null
                        || decoded instanceof AttributeAggregator
                        || decoded instanceof AttributeProjection);
    }

    public QueryResultSizeExceededException tooMany() {
        return tooMany(most);
    }

    static QueryResultSizeExceededException tooMany(long most) {
        return new QueryResultSizeExceededException("The query finds more than " + most
                + " entries (grid.limits.query-result-size). Narrow it, page through it or aggregate");
    }
}
