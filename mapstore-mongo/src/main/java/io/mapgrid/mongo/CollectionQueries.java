package io.mapgrid.mongo;

import static io.mapgrid.mongo.IdMapping.ID;

import com.mongodb.client.FindIterable;
import com.mongodb.client.model.Collation;
import com.mongodb.client.model.CountOptions;
import com.mongodb.client.model.Projections;
import io.mapgrid.spi.Attribute;
import io.mapgrid.spi.AttributeTranslator;
import io.mapgrid.spi.Query;
import io.mapgrid.spi.Query.Order;
import io.mapgrid.spi.QueryableStore;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.bson.BsonDocument;
import org.bson.BsonInt32;
import org.jspecify.annotations.Nullable;

/** Runs the grid's queries on the collection. */
abstract class CollectionQueries implements QueryableStore<Object, Object, BsonDocument> {

    /** Text is compared by its bytes, also in a collection that has another collation. */
    private static final Collation BYTES = Collation.builder().locale("simple").build();

    /** Both are well within what a server takes: 16 MiB and 100 levels. */
    private static final int LARGEST_FILTER = 4 << 20;

    private static final int DEEPEST_FILTER = 80;

    final Server server;
    final DocumentMapping mapping;
    private final FieldFinder fields;

    CollectionQueries(Server server, DocumentMapping mapping) {
        this.server = server;
        this.mapping = mapping;
        this.fields = new FieldFinder(mapping);
    }

    @Override
    public BsonDocument and(List<BsonDocument> filters) {
        return Match.all(filters);
    }

    @Override
    public BsonDocument or(List<BsonDocument> filters) {
        return Match.any(filters);
    }

    @Override
    public BsonDocument not(BsonDocument filter) {
        return Match.not(filter);
    }

    @Override
    public @Nullable AttributeTranslator<BsonDocument> translator(Attribute attribute) {
        return fields.find(attribute);
    }

    @Override
    public boolean isTooLarge(BsonDocument filter) {
        return Match.depth(filter) > DEEPEST_FILTER || Match.size(filter) > LARGEST_FILTER;
    }

    /** The server sorts by type first, so one document with a field of another type rules it out. */
    @Override
    public boolean canSort(BsonDocument filter, List<Order> order) {
        List<BsonDocument> odd = new ArrayList<>();
        for (Order by : order) {
            BsonDocument misplaced = fields.find(Attribute.parse(by.attribute())) instanceof QueriedField field
                    ? field.misplacedBy(by)
                    : null;
            if (misplaced == null) {
                return false;
            }
            odd.add(misplaced);
        }
        return !mayHaveRows(Match.all(List.of(filter, Match.any(odd))));
    }

    @Override
    public Stream<Map.Entry<Object, Object>> rows(BsonDocument filter, List<Order> order, long offset, int limit) {
        BsonDocument sort = new BsonDocument();
        for (Order by : order) {
            QueriedField field = (QueriedField) Objects.requireNonNull(fields.find(Attribute.parse(by.attribute())));
            sort.putIfAbsent(field.name(), new BsonInt32(by.descending() ? -1 : 1));
        }
        sort.putIfAbsent(ID, new BsonInt32(1));
        int skipped = (int) Math.min(offset, Integer.MAX_VALUE);
        FindIterable<BsonDocument> query =
                find(filter).sort(sort).allowDiskUse(true).skip(skipped);
        if (limit != Query.UNLIMITED && skipped == offset) {
            query.limit(limit);
        }
        return new Cursor<>(query, this::entry).stream().skip(offset - skipped).limit(limit);
    }

    @Override
    public long count(BsonDocument filter) {
        return Server.translating(
                () -> server.untimed().countDocuments(entries(filter), new CountOptions().collation(BYTES)));
    }

    @Override
    public boolean mayHaveRows(BsonDocument filter) {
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
        return Map.entry(mapping.formats().keyOf(document), Objects.requireNonNull(mapping.toPlainValue(document)));
    }
}
