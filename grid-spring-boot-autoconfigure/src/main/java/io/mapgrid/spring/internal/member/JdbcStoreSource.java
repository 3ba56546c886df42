package io.mapgrid.spring.internal.member;

import static io.mapgrid.spring.internal.member.OptionalProperties.set;

import io.mapgrid.jdbc.JdbcMapStore;
import io.mapgrid.jdbc.internal.JdbcUrls;
import io.mapgrid.spring.internal.properties.StoreProperties;
import java.util.Objects;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/** Builds the store that a map's {@code jdbc} keys describe. It is loaded only if that module is present. */
final class JdbcStoreSource implements StoreSource {

    private final String key;
    private final StoreProperties.Jdbc from;
    private final Beans beans;
    private final Stores stores;
    private final @Nullable Class<?> type;
    private final @Nullable Class<?> keyType;

    JdbcStoreSource(String key, StoreProperties.Jdbc from, Beans beans, Stores stores) {
        this.key = key;
        this.from = from;
        this.beans = beans;
        this.stores = stores;
        this.type = stores.mappedType(key + ".type", from.type());
        this.keyType = stores.mappedType(key + ".key-type", from.keyType());
        if (from.table() == null) {
            throw Beans.refusal(key, "needs a table");
        }
        if (from.url() != null && from.dataSource() != null) {
            throw Beans.refusal(key + ".url", "and data-source are both set; keep one");
        }
        if (from.url() == null && (from.username() != null || from.password() != null || from.poolSize() != null)) {
            throw Beans.refusal(key, "has a username, password or pool-size, which have no effect without a url");
        }
    }

    @Override
    public String storeId() {
        String url = from.url();
        return (Objects.equals(from.readOnly(), true) ? "read-only table " : "table ")
                + from.table()
                + (url != null
                        ? " at " + JdbcUrls.location(url)
                        : " of bean " + beans.nameOf(from.dataSource(), DataSource.class));
    }

    @Override
    public @Nullable Class<?> valueType() {
        return type;
    }

    @Override
    public Object get() {
        var store = JdbcMapStore.builder();
        if (from.url() == null) {
            store.dataSource(beans.bean(key + ".data-source", from.dataSource(), DataSource.class));
            stores.outlastMember(DataSource.class);
        }
        set(from.url(), store::url);
        set(from.username(), store::username);
        set(from.password(), store::password);
        set(from.poolSize(), store::poolSize);
        set(from.table(), store::table);
        set(type, store::type);
        set(keyType, store::keyType);
        set(from.keyColumns(), store::keyColumns);
        set(from.columns(), columns -> columns.forEach(store::column));
        set(from.ignore(), store::ignore);
        set(from.expiryColumn(), store::expiryColumn);
        set(from.timeout(), store::timeout);
        return Objects.equals(from.readOnly(), true) ? store.buildReadOnly() : store.build();
    }
}
