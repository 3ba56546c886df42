package io.mapgrid.mongo;

import com.mongodb.client.MongoClient;
import com.mongodb.client.MongoClients;
import com.mongodb.client.MongoCollection;
import de.bwaldvogel.mongo.MongoServer;
import de.bwaldvogel.mongo.backend.memory.MemoryBackend;
import io.mapgrid.spi.Queryable;
import io.mapgrid.spi.QueryableStore;
import io.mapgrid.store.MapStore;
import java.util.UUID;
import org.bson.Document;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;

/**
 * The real driver, and a collection that lasts for one test. The server is the one that the environment variable
 * {@value #URI_VARIABLE} names, or else mongo-java-server, a stand-in that speaks the wire protocol.
 */
abstract class MongoFixture {

    static final String URI_VARIABLE = "MAPGRID_TEST_MONGODB_URI";
    static final String DATABASE = "mapgrid_test";

    private static MongoServer standIn;
    static String uri;
    static MongoClient client;

    final String name = "c_" + UUID.randomUUID();

    @BeforeAll
    static void connect() {
        uri = System.getenv(URI_VARIABLE);
        if (uri == null) {
            standIn = new MongoServer(new MemoryBackend());
            standIn.bind("127.0.0.1", 0);
            uri = "mongodb://127.0.0.1:" + standIn.getLocalAddress().getPort();
        }
        client = MongoClients.create(uri);
    }

    @AfterEach
    void dropCollection() {
        raw().drop();
    }

    @AfterAll
    static void disconnect() {
        client.close();
        if (standIn != null) {
            standIn.shutdownNow();
        }
    }

    static boolean isRealServer() {
        return standIn == null;
    }

    MongoCollection<Document> raw() {
        return client.getDatabase(DATABASE).getCollection(name);
    }

    MongoMapStore.Builder builder() {
        return MongoMapStore.builder().client(client).database(DATABASE).collection(name);
    }

    static MapStore<Object, Object> store(MongoMapStore.Builder builder) {
        return builder.build();
    }

    @SuppressWarnings("unchecked")
    static Queryable<Object, Object> queries(MapStore<Object, Object> store) {
        return Queryable.of((QueryableStore<Object, Object, ?>) store);
    }
}
