package io.mapgrid.mongo;

import static io.mapgrid.mongo.IdMapping.ID;

import com.mongodb.client.FindIterable;
import com.mongodb.client.model.Collation;
import com.mongodb.client.model.CountOptions;
import com.mongodb.client.model.Projections;
import io.mapgrid.internal.query.AttributePath;
import io.mapgrid.internal.query.Condition.OnAttribute;
import io.mapgrid.internal.query.PushDown;
import io.mapgrid.internal.query.Selection;
import io.mapgrid.internal.query.Selection.Order;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.bson.BsonDocument;
import org.bson.BsonInt32;
import org.jspecify.annotations.Nullable;

/** Runs the grid's queries on the collection. */
final class CollectionQueries extends PushDown<BsonDocument> {

    /** Text is compared by its bytes, also in a collection that has another collation. */
    private static final Collation BYTES = Collation.builder().locale("simple").build();

    /** Both are well within what a server takes: 16 MiB and 100 levels. */
    private static final int LARGEST_FILTER = 4 << 20;

    private static final int DEEPEST_FILTER = 80;

    private final Server server;
    private final DocumentMapping mapping;
    private final FieldFinder fields;

    CollectionQueries(Server server, DocumentMapping mapping) {
        super(mapping.type());
        this.server = server;
        this.mapping = mapping;
        this.fields = new FieldFinder(mapping);
    }

    @Override
    protected BsonDocument all(List<BsonDocument> filters) {
        return Match.all(filters);
    }

    @Override
    protected BsonDocument any(List<BsonDocument> filters) {
        return Match.any(filters);
    }

    @Override
    protected BsonDocument not(BsonDocument filter) {
        return Match.not(filter);
    }

    @Override
    protected @Nullable Bounds<BsonDocument> translate(AttributePath path, OnAttribute test) {
        QueriedField field = fields.find(path);
        return field == null ? null : field.translate(test);
    }

    @Override
    protected boolean isTooLarge(BsonDocument filter) {
        return Match.depth(filter) > DEEPEST_FILTER || Match.size(filter) > LARGEST_FILTER;
    }

    /** The server sorts by type first, so one document with a field of another type rules it out. */
    @Override
    protected boolean canSort(BsonDocument filter, List<Order> order) {
        List<BsonDocument> odd = new ArrayList<>();
        for (Order by : order) {
            QueriedField field = fields.find(AttributePath.parse(by.attribute()));
            BsonDocument misplaced = field == null ? null : field.misplacedBy(by);
            if (misplaced == null) {
                return false;
            }
            odd.add(misplaced);
        }
        return !mayHaveRows(Match.all(List.of(filter, Match.any(odd))));
    }

    @Override
    protected Stream<Map.Entry<Object, Object>> rows(BsonDocument filter, List<Order> order, long offset, int limit) {
        BsonDocument sort = new BsonDocument();
        for (Order by : order) {
            QueriedField field = Objects.requireNonNull(fields.find(AttributePath.parse(by.attribute())));
            sort.putIfAbsent(field.name(), new BsonInt32(by.descending() ? -1 : 1));
        }
        sort.putIfAbsent(ID, new BsonInt32(1));
        int skipped = (int) Math.min(offset, Integer.MAX_VALUE);
        FindIterable<BsonDocument> query =
                find(filter).sort(sort).allowDiskUse(true).skip(skipped);
        if (limit != Selection.UNLIMITED && skipped == offset) {
            query.limit(limit);
        }
        return new Cursor<>(query, this::entry).stream().skip(offset - skipped).limit(limit);
    }

    @Override
    protected long countRows(BsonDocument filter) {
        return Server.translating(
                () -> server.untimed().countDocuments(entries(filter), new CountOptions().collation(BYTES)));
    }

    @Override
    protected boolean mayHaveRows(BsonDocument filter) {
        return Server.translating(
                () -> find(filter).projection(Projections.include(ID)).first() != null);
    }

    private FindIterable<BsonDocument> find(BsonDocument filter) {
        return server.untimed().find(entries(filter)).collation(BYTES);
    }

    private BsonDocument entries(BsonDocument filter) {
        return Match.all(List.of(mapping.isEntry(), filter));
    }

    private Map.Entry<Object, Object> entry(BsonDocument document) {
        return Map.entry(
                mapping.ids().toKey(DocumentMapping.idOf(document)),
                Objects.requireNonNull(mapping.toPlainValue(document)));
    }
}
