package io.mapgrid.internal.index;

import io.mapgrid.config.InMemoryFormat;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Codec;
import io.mapgrid.internal.query.Candidate;
import io.mapgrid.internal.query.Condition;
import io.mapgrid.internal.query.ConditionForm;
import io.mapgrid.internal.query.IndexSet;
import io.mapgrid.internal.query.IndexSet.Row;
import io.mapgrid.internal.query.MatchCollector;
import io.mapgrid.internal.query.QueryRequest;
import io.mapgrid.internal.query.QueryResponse;
import java.util.BitSet;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Answers a small query from the indexes alone, where waking a worker would take longer than the look-up. It may run on a
 * connection's reader: it never waits, decodes no value, runs none of the application's code, and its work is bounded.
 */
final class IndexOnlyQuery {

    /** A longer question is not even read. */
    static final int LONGEST_QUESTION = 512;

    private static final int MOST_ROWS = 256;
    private static final int MOST_BYTES = 64 * 1024;

    private IndexOnlyQuery() {}

    /** The response for all of these partitions, or null if the query needs a {@link QueryExecution}. */
    static @Nullable Bytes answer(IndexedMap map, BitSet partitions, QueryRequest request, Codec codec) {
        OwnedIndex index = map.indexes().built();
        if (index == null
                || map.map().definition().settings().format() != InMemoryFormat.BINARY
                || request.function() != null
                || request.window() != null
                || request.sequenced()
                || request.condition().length() > LONGEST_QUESTION) {
            return null;
        }
        Condition condition = new ConditionForm(codec).decodeIfScalar(request.condition());
        IndexSet.Matches matches = condition == null ? null : index.matchAtOnce(condition, partitions, MOST_ROWS);
        if (matches == null || !canBeSent(matches.rows(), request)) {
            return null;
        }
        MatchCollector collector =
                new MatchCollector(request, codec, map.map().extractors(), new MatchCollector.Budget());
        for (Row row : matches.rows()) {
            collector.add(new Candidate(codec, row.key(), Objects.requireNonNull(row.value())));
        }
        matches.countQuery();
        map.counted(true);
        return new QueryResponse(
                        List.of(collector.finish()),
                        Bytes.EMPTY,
                        map.map().hooks().backing().hasMore())
                .toBytes();
    }

    /** A row without its value may have expired, and only its shard can tell. */
    private static boolean canBeSent(List<Row> rows, QueryRequest request) {
        long bytes = 0;
        for (Row row : rows) {
            Bytes value = row.value();
            if (value == null) {
                return false;
            }
            bytes += (long) row.key().length() + value.length();
        }
        return bytes <= MOST_BYTES && (request.want() == QueryRequest.Want.COUNT || rows.size() <= request.most());
    }
}
