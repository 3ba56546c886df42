package io.mapgrid.mongo;

import com.mongodb.MongoException;
import com.mongodb.client.FindIterable;
import com.mongodb.client.MongoCursor;
import java.io.Closeable;
import java.util.Iterator;
import java.util.NoSuchElementException;
import java.util.function.Function;
import org.bson.BsonDocument;

/** Streams the documents of a query, holding a thousand at a time. */
final class Cursor<T> implements Iterator<T>, Closeable {

    private static final int BATCH_SIZE = 1000;

    private final MongoCursor<BsonDocument> documents;
    private final Function<BsonDocument, T> reader;

    Cursor(FindIterable<BsonDocument> query, Function<BsonDocument, T> reader) {
        this.reader = reader;
        try {
            this.documents = query.batchSize(BATCH_SIZE).cursor();
        } catch (MongoException e) {
            throw Server.translate(e);
        }
    }

    @Override
    public boolean hasNext() {
        try {
            return documents.hasNext();
        } catch (MongoException e) {
            throw Server.translate(e);
        }
    }

    @Override
    public T next() {
        if (!hasNext()) {
            throw new NoSuchElementException();
        }
        return reader.apply(documents.next());
    }

    @Override
    public void close() {
        documents.close();
    }
}
