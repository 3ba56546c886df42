package io.mapgrid.mongo;

import com.mongodb.client.FindIterable;
import com.mongodb.client.MongoCursor;
import java.io.Closeable;
import java.util.Iterator;
import java.util.NoSuchElementException;
import java.util.Spliterator;
import java.util.Spliterators;
import java.util.function.Function;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.bson.BsonDocument;

/** Streams the documents of a query, holding a thousand at a time. */
final class Cursor<T> implements Iterator<T>, Closeable {

    private static final int BATCH_SIZE = 1000;

    private final MongoCursor<BsonDocument> documents;
    private final Function<BsonDocument, T> reader;

    Cursor(FindIterable<BsonDocument> query, Function<BsonDocument, T> reader) {
        this.reader = reader;
        this.documents = Server.translating(query.batchSize(BATCH_SIZE)::cursor);
    }

    /** The caller must close the stream. */
    Stream<T> stream() {
        return StreamSupport.stream(Spliterators.spliteratorUnknownSize(this, Spliterator.ORDERED), false)
                .onClose(this::close);
    }

    @Override
    public boolean hasNext() {
        return Server.translating(documents::hasNext);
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
