package io.mapgrid.mongo;

import com.mongodb.ConnectionString;
import com.mongodb.MongoException;
import com.mongodb.MongoNamespace;
import com.mongodb.ReadPreference;
import com.mongodb.client.MongoClient;
import com.mongodb.client.MongoClients;
import com.mongodb.client.MongoCollection;
import com.mongodb.client.model.Projections;
import com.mongodb.connection.ClusterSettings;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.bson.BsonDocument;
import org.bson.Document;
import org.bson.codecs.configuration.CodecRegistry;
import org.jspecify.annotations.Nullable;
import org.springframework.dao.DataAccessException;
import org.springframework.data.mongodb.UncategorizedMongoDbException;
import org.springframework.data.mongodb.core.MongoExceptionTranslator;

/** The way to the collection, through the application's client or one of the store's own. */
final class Server {

    private final @Nullable ConnectionString ownUri;
    private final MongoNamespace namespace;
    private final String hosts;
    private final Duration timeout;
    private @Nullable MongoClient ownClient;
    private volatile MongoCollection<BsonDocument> collection;
    private int users;

    private Server(MongoClient client, @Nullable ConnectionString ownUri, MongoNamespace namespace, Duration timeout) {
        this.ownUri = ownUri;
        this.ownClient = ownUri == null ? null : client;
        this.namespace = namespace;
        this.hosts = hostsOf(client.getClusterDescription().getClusterSettings());
        this.timeout = timeout;
        this.collection = open(client, namespace);
    }

    static Server shared(MongoClient client, @Nullable String database, String collection, Duration timeout) {
        return new Server(client, null, namespace(database, collection), timeout);
    }

    static Server own(String uri, @Nullable String database, String collection, Duration timeout) {
        ConnectionString parsed;
        try {
            parsed = new ConnectionString(uri);
        } catch (IllegalArgumentException | MongoException e) {
            throw Settings.refusal("uri", "is not usable: " + e.getMessage(), e);
        }
        MongoNamespace namespace = namespace(database != null ? database : parsed.getDatabase(), collection);
        return new Server(MongoClients.create(parsed), parsed, namespace, timeout);
    }

    /** As they were configured, since those that the client has discovered change while it runs. */
    private static String hostsOf(@Nullable ClusterSettings cluster) {
        if (cluster == null) {
            return "its client";
        }
        String service = cluster.getSrvHost();
        return service != null
                ? service
                : cluster.getHosts().stream().map(Object::toString).sorted().collect(Collectors.joining(","));
    }

    /** The collection and its servers, without credentials. */
    String location() {
        return namespace.getFullName() + " at " + hosts;
    }

    private static MongoNamespace namespace(@Nullable String database, String collection) {
        if (database == null) {
            throw Settings.refusal("database", "is required unless the uri names one");
        }
        try {
            return new MongoNamespace(database, collection);
        } catch (IllegalArgumentException e) {
            throw Settings.refusal("database", "'" + database + "' is not a valid name", e);
        }
    }

    private static MongoCollection<BsonDocument> open(MongoClient client, MongoNamespace namespace) {
        MongoCollection<BsonDocument> opened = client.getDatabase(namespace.getDatabaseName())
                .getCollection(namespace.getCollectionName(), BsonDocument.class)
                .withReadPreference(ReadPreference.primary());
        return opened.getWriteConcern().isAcknowledged()
                ? opened
                : opened.withWriteConcern(opened.getWriteConcern().withW(1));
    }

    /** Counts a map that uses the store. One instance may serve several maps, or one that is destroyed and remade. */
    synchronized void retain() {
        if (ownUri != null && ownClient == null) {
            ownClient = MongoClients.create(ownUri);
            collection = open(ownClient, namespace);
        }
        users++;
    }

    synchronized void release() {
        users = Math.max(0, users - 1);
        if (users == 0 && ownClient != null) {
            ownClient.close();
            ownClient = null;
        }
    }

    CodecRegistry codecs() {
        return collection.getCodecRegistry();
    }

    void checkReadable() {
        atStartUp(() -> timed().find().projection(Projections.include("_id")).first());
    }

    /** Whether the collection has a collation, by which two different texts can be one id. */
    boolean collatesIds() {
        return atStartUp(() -> timed().listIndexes().into(new ArrayList<>())).stream()
                .anyMatch(index -> index.get("key", Document.class).keySet().equals(Set.of("_id"))
                        && index.containsKey("collation"));
    }

    private <T extends @Nullable Object> T atStartUp(Supplier<T> reading) {
        try {
            return reading.get();
        } catch (MongoException e) {
            throw Settings.refusal(
                    ownUri == null ? "client" : "uri", "cannot read " + namespace + ": " + e.getMessage(), e);
        }
    }

    /** For a scan, which takes as long as the collection is large. */
    MongoCollection<BsonDocument> untimed() {
        return collection;
    }

    /** Runs a call on given keys. */
    <T> T call(Function<MongoCollection<BsonDocument>, T> work) {
        return translating(() -> work.apply(timed()));
    }

    private MongoCollection<BsonDocument> timed() {
        return timeout.isZero()
                ? collection
                : collection.withTimeout(Math.max(1, timeout.toMillis()), TimeUnit.MILLISECONDS);
    }

    static <T> T translating(Supplier<T> work) {
        try {
            return work.get();
        } catch (MongoException e) {
            DataAccessException translated =
                    MongoExceptionTranslator.DEFAULT_EXCEPTION_TRANSLATOR.translateExceptionIfPossible(e);
            throw translated != null
                    ? translated
                    : new UncategorizedMongoDbException(String.valueOf(e.getMessage()), e);
        }
    }

    @Override
    public String toString() {
        return namespace.getFullName();
    }
}
