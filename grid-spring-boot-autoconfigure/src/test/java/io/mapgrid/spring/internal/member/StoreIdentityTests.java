package io.mapgrid.spring.internal.member;

import static org.assertj.core.api.Assertions.assertThat;

import com.mongodb.client.MongoClient;
import io.mapgrid.spring.internal.properties.GridSettings;
import io.mapgrid.store.EntryStore;
import io.mapgrid.store.IdentifiedStore;
import io.mapgrid.store.MapLoader;
import io.mapgrid.store.MapStore;
import io.mapgrid.store.MapStoreAdapter;
import io.mapgrid.store.MapStoreFactory;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.beans.factory.FactoryBean;
import org.springframework.boot.test.util.TestPropertyValues;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Lazy;
import org.springframework.context.annotation.Primary;

/** An id is known before its bean exists, so the beans of {@link Unmade} fail if they are created. */
class StoreIdentityTests {

    record Item(String name) {}

    static class Items extends MapStoreAdapter<Long, Item> {
        Items() {
            throw new AssertionError("created");
        }
    }

    static class ItemLoader implements MapLoader<Long, Item> {
        @Override
        public Item load(Long key) {
            throw new AssertionError("called");
        }

        @Override
        public Map<Long, Item> loadAll(Collection<Long> keys) {
            throw new AssertionError("called");
        }

        @Override
        public Iterable<Long> loadAllKeys() {
            throw new AssertionError("called");
        }
    }

    static class DeclaredAsLoader {
        @Bean
        MapLoader<Long, Item> rows() {
            return new MapStoreAdapter<>() {};
        }
    }

    static class LazilyDeclaredAsLoader {
        @Bean
        @Lazy
        MapLoader<Long, Item> rows() {
            throw new AssertionError("created");
        }
    }

    @Lazy
    static class Unmade {

        @Bean({"plain", "alias"})
        MapStore<Long, Item> plain() {
            throw new AssertionError("created");
        }

        @Bean
        EntryStore<Long, List<Item>> expiringLists() {
            throw new AssertionError("created");
        }

        @Bean
        MapStoreFactory<Long, Item> factory() {
            throw new AssertionError("created");
        }

        @Bean
        FactoryBean<MapStore<Long, Item>> factoryBean() {
            throw new AssertionError("created");
        }

        @Bean
        @Primary
        DataSource main() {
            throw new AssertionError("created");
        }

        @Bean
        DataSource archive() {
            throw new AssertionError("created");
        }

        @Bean
        MongoClient mongo() {
            throw new AssertionError("created");
        }
    }

    @Test
    void beanOrClassIsKnownByItsNameAndDeclaresItsValues() {
        assertThat(id("bean=alias")).isEqualTo("bean plain");
        assertThat(id("class-name=" + Items.class.getName())).isEqualTo(Items.class.getName());
        assertThat(List.of(
                        "bean=alias",
                        "bean=expiringLists",
                        "bean=factory",
                        "bean=factoryBean",
                        "bean=items",
                        "class-name=" + Items.class.getName()))
                .allSatisfy(
                        key -> assertThat(store("grid.maps.a.map-store." + key).valueType())
                                .as(key)
                                .isEqualTo(Item.class));
    }

    @ParameterizedTest
    @CsvSource({
        "MapStore, bean rows",
        "MapLoader, read-only bean rows",
        "EntryStore, bean rows with expiry",
        "EntryLoader, read-only bean rows with expiry"
    })
    void beanThatGainsAnInterfaceIsAnotherStore(String kind, String id) throws ClassNotFoundException {
        Class<?> type = Class.forName("io.mapgrid.store." + kind);

        assertThat(store(
                                context ->
                                        context.registerBean("rows", type, definition -> definition.setLazyInit(true)),
                                "grid.maps.a.map-store.bean=rows")
                        .storeId())
                .isEqualTo(id);
    }

    @Test
    void classThatOnlyLoadsSaysSo() {
        assertThat(id("class-name=" + ItemLoader.class.getName())).isEqualTo("read-only " + ItemLoader.class.getName());
    }

    @Test
    void idIsTheSameWhetherOrNotTheBeanExistsYet() {
        String property = "grid.maps.a.map-store.bean=rows";

        assertThat(store(context -> context.register(DeclaredAsLoader.class), property)
                        .storeId())
                .isEqualTo(store(context -> context.register(LazilyDeclaredAsLoader.class), property)
                        .storeId());
    }

    @Test
    void propertiesCountButAreNotShownAlsoWhereTheyOrTheStoreAreInherited() {
        String own = id("bean=plain", "properties.table=t", "properties.password=hunter2");

        assertThat(own)
                .matches("bean plain #\\p{XDigit}{8}")
                .isNotEqualTo(id("bean=plain", "properties.table=u", "properties.password=hunter2"));
        assertThat(store(
                                "grid.maps.default.map-store.bean=plain",
                                "grid.maps.default.map-store.properties.password=hunter2",
                                "grid.maps.a.map-store.properties.table=t")
                        .storeId())
                .isEqualTo(own);
    }

    @Test
    void tableIsKnownByItsPlaceAndNotByItsMapping() {
        String type = "jdbc.type=" + Item.class.getName();

        assertThat(id("jdbc.table=t"))
                .isEqualTo("table t of bean main")
                .isEqualTo(id("jdbc.table=t", "jdbc.data-source=main", type, "jdbc.columns.name=title"));
        assertThat(id("jdbc.table=t", "jdbc.data-source=archive", "jdbc.read-only=true"))
                .isEqualTo("read-only table t of bean archive");
        assertThat(id("jdbc.table=t", "jdbc.url=jdbc:h2:mem:shop;PASSWORD=hunter2", "jdbc.username=me"))
                .isEqualTo("table t at jdbc:h2:mem:shop");
        assertThat(store("grid.maps.a.map-store.jdbc.table=t", "grid.maps.a.map-store." + type)
                        .valueType())
                .isEqualTo(Item.class);
    }

    @Test
    void collectionIsKnownByItsPlaceAndNotByItsMapping() {
        assertThat(id("mongo.collection=c", "mongo.type=" + Item.class.getName()))
                .isEqualTo("collection c of bean mongo");
        assertThat(id("mongo.collection=c", "mongo.database=shop", "mongo.read-only=true"))
                .isEqualTo("read-only collection shop.c of bean mongo");
        assertThat(id(
                        "mongo.collection=c",
                        "mongo.uri=mongodb://me:hunter2@127.0.0.1:2,127.0.0.1:1/shop?proxyPassword=a@b"))
                .isEqualTo("collection shop.c at 127.0.0.1:1,127.0.0.1:2");
    }

    private static String id(String... keys) {
        return store(Stream.of(keys).map(key -> "grid.maps.a.map-store." + key).toArray(String[]::new))
                .storeId();
    }

    private record Identity(String storeId, Class<?> valueType) {}

    private static Identity store(String... properties) {
        return store(context -> {}, properties);
    }

    private static Identity store(Consumer<AnnotationConfigApplicationContext> beans, String... properties) {
        try (var context = new AnnotationConfigApplicationContext()) {
            TestPropertyValues.of(properties).applyTo(context);
            context.register(Unmade.class);
            context.registerBean("items", Items.class, definition -> definition.setLazyInit(true));
            beans.accept(context);
            context.refresh();
            GridSettings settings = new GridSettings(context.getEnvironment());
            Stores stores = new Stores(context.getBeanFactory(), settings);
            IdentifiedStore store = (IdentifiedStore) new MemberConfigurer(context, settings, stores)
                    .toBuilder().build().map("a").mapStore().factory();
            return new Identity(store.storeId(), store.valueType());
        }
    }
}
