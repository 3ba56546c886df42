package io.mapgrid.spring.internal.member;

import static io.mapgrid.spring.internal.member.OptionalProperties.set;

import com.mongodb.client.MongoClient;
import io.mapgrid.mongo.MongoMapStore;
import io.mapgrid.spring.internal.properties.StoreProperties;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.mongodb.autoconfigure.MongoConnectionDetails;
import org.springframework.boot.mongodb.autoconfigure.MongoProperties;
import org.springframework.data.mongodb.core.MongoOperations;
import org.springframework.data.mongodb.core.convert.MongoConverter;
import org.springframework.util.ClassUtils;

/** Builds the store that a map's {@code mongo} keys describe. It is loaded only if that module is present. */
final class MongoStoreSource implements StoreSource {

    private static final Logger log = LoggerFactory.getLogger(MongoStoreSource.class);

    private static final String BOOT_MONGO = "org.springframework.boot.mongodb.autoconfigure.MongoProperties";

    /** The driver's own parser may ask DNS. */
    private static final Pattern URI =
            Pattern.compile("mongodb(?:\\+srv)?://(?:[^/?]*@)?([\\w.%,:\\[\\]-]+)(?:/([^?@]*))?(?:\\?.*)?");

    private final String key;
    private final StoreProperties.Mongo from;
    private final Beans beans;
    private final ConfigurableListableBeanFactory factory;
    private final Stores stores;
    private final @Nullable Class<?> type;
    private final @Nullable Class<?> keyType;

    MongoStoreSource(
            String key,
            StoreProperties.Mongo from,
            Beans beans,
            ConfigurableListableBeanFactory factory,
            Stores stores) {
        this.key = key;
        this.from = from;
        this.beans = beans;
        this.factory = factory;
        this.stores = stores;
        this.type = stores.mappedType(key + ".type", from.type());
        this.keyType = stores.mappedType(key + ".key-type", from.keyType());
        if (from.collection() == null) {
            throw Beans.refusal(key, "needs a collection");
        }
        if (from.uri() != null && from.client() != null) {
            throw Beans.refusal(key + ".uri", "and client are both set; keep one");
        }
        set(
                from.converter(),
                name -> beans.requireBean(key + ".converter", name, MongoConverter.class, MongoOperations.class));
    }

    @Override
    public String storeId() {
        String database = from.database();
        String place;
        if (from.uri() == null) {
            place = " of bean " + beans.nameOf(from.client(), MongoClient.class);
        } else {
            Matcher uri = URI.matcher(from.uri());
            boolean valid = uri.matches();
            database = database == null && valid ? uri.group(2) : database;
            place = valid ? " at " + Stream.of(uri.group(1).split(",")).sorted().collect(Collectors.joining(",")) : "";
        }
        return (Objects.equals(from.readOnly(), true) ? "read-only collection " : "collection ")
                + (database == null ? "" : database + ".")
                + from.collection()
                + place;
    }

    @Override
    public @Nullable Class<?> valueType() {
        return type;
    }

    @Override
    public Object get() {
        var store = MongoMapStore.builder();
        if (from.uri() == null) {
            store.client(beans.bean(key + ".client", from.client(), MongoClient.class));
            stores.outlastMember(MongoClient.class);
            set(applicationDatabase(), store::database);
        }
        set(from.uri(), store::uri);
        set(from.database(), store::database);
        set(from.collection(), store::collection);
        set(type, store::type);
        set(keyType, store::keyType);
        set(from.expiryField(), store::expiryField);
        set(from.timeout(), store::timeout);
        set(from.mapping(), mapping -> store.mapping(MongoMapStore.Mapping.valueOf(mapping.name())));
        if (type != null || from.mapping() == StoreProperties.Mongo.Mapping.APPLICATION) {
            set(converter(), store::converter);
        }
        return Objects.equals(from.readOnly(), true) ? store.buildReadOnly() : store.build();
    }

    /** A template's comes first, since a template need not use the converter bean. */
    private @Nullable MongoConverter converter() {
        String name = from.converter();
        if (name != null) {
            Object named = factory.getBean(name);
            return named instanceof MongoOperations template ? template.getConverter() : (MongoConverter) named;
        }
        MongoOperations template =
                factory.getBeanProvider(MongoOperations.class).getIfUnique();
        MongoConverter found = template != null
                ? template.getConverter()
                : factory.getBeanProvider(MongoConverter.class).getIfUnique();
        if (found == null
                && from.mapping() == null
                && Stream.of(MongoOperations.class, MongoConverter.class)
                        .anyMatch(kind -> factory.getBeanNamesForType(kind).length > 1)) {
            log.warn(
                    "{} uses none of the application's MongoDB converters, since it has several. Name one in {}.converter",
                    key,
                    key);
        }
        return found;
    }

    private @Nullable String applicationDatabase() {
        if (!ClassUtils.isPresent(BOOT_MONGO, factory.getBeanClassLoader())) {
            return null;
        }
        MongoProperties properties =
                factory.getBeanProvider(MongoProperties.class).getIfUnique();
        if (properties != null && properties.getDatabase() != null) {
            return properties.getDatabase();
        }
        MongoConnectionDetails details =
                factory.getBeanProvider(MongoConnectionDetails.class).getIfUnique();
        return details != null ? details.getConnectionString().getDatabase() : null;
    }
}
