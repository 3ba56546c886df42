package io.mapgrid.spring;

import static org.assertj.core.api.Assertions.assertThat;

import com.mongodb.client.MongoClient;
import com.mongodb.client.MongoClients;
import de.bwaldvogel.mongo.MongoServer;
import de.bwaldvogel.mongo.backend.memory.MemoryBackend;
import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.store.MapStoreAdapter;
import io.mapgrid.store.MapStoreFactory;
import jakarta.annotation.PostConstruct;
import jakarta.annotation.PreDestroy;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.hibernate.autoconfigure.HibernateJpaAutoConfiguration;
import org.springframework.boot.jdbc.autoconfigure.DataSourceAutoConfiguration;
import org.springframework.boot.jdbc.autoconfigure.DataSourceInitializationAutoConfiguration;
import org.springframework.boot.mongodb.autoconfigure.MongoAutoConfiguration;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.ComponentScan.Filter;
import org.springframework.context.annotation.FilterType;
import org.springframework.data.jpa.repository.JpaRepository;
import org.springframework.data.jpa.repository.config.EnableJpaRepositories;
import org.springframework.data.mongodb.core.MongoTemplate;
import org.springframework.data.mongodb.core.SimpleMongoClientDatabaseFactory;
import org.springframework.data.mongodb.core.convert.MappingMongoConverter;
import org.springframework.data.mongodb.core.convert.NoOpDbRefResolver;
import org.springframework.data.mongodb.core.mapping.MongoMappingContext;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.orm.jpa.persistenceunit.PersistenceManagedTypes;

class StoreWiringTests {

    record Item(long id, String name) {}

    private final String url = "jdbc:h2:mem:" + UUID.randomUUID() + ";DB_CLOSE_DELAY=-1";
    private final JdbcTemplate database = new JdbcTemplate(new DriverManagerDataSource(url, "shop", ""));

    private final ApplicationContextRunner withDatabase = Applications.runner()
            .withConfiguration(AutoConfigurations.of(
                    DataSourceAutoConfiguration.class, DataSourceInitializationAutoConfiguration.class))
            .withPropertyValues(
                    "spring.datasource.url=" + url,
                    "spring.datasource.username=shop",
                    "spring.sql.init.schema-locations=classpath:io/mapgrid/spring/items.sql");

    private final ApplicationContextRunner withTable = withDatabase.withPropertyValues(
            "grid.maps.items.map-store.jdbc.table=items",
            "grid.maps.items.map-store.jdbc.type=" + Item.class.getName());

    static class EarlyAndLate {

        final GridMap<Long, Item> items;
        Item atStart;

        EarlyAndLate(Grid grid) {
            items = grid.getMap("items");
        }

        @PostConstruct
        void start() {
            atStart = items.get(1L);
        }

        @PreDestroy
        void stop() {
            items.set(2L, new Item(2, "late"));
        }
    }

    @Test
    void beanUsesATableFromItsFirstMomentToItsLast() {
        withTable
                .withBean(EarlyAndLate.class)
                .withPropertyValues("grid.maps.items.map-store.write-delay=1h")
                .run(context ->
                        assertThat(context.getBean(EarlyAndLate.class).atStart).isEqualTo(new Item(1, "first")));

        assertThat(names()).containsExactly("first", "late");
    }

    static class WarmsUpInTheBackground {

        final Item found;

        WarmsUpInTheBackground(Grid grid) {
            found = CompletableFuture.supplyAsync(
                            () -> grid.<Long, Item>getMap("items").get(1L))
                    .join();
        }
    }

    @Test
    void startUpMayWaitForAnotherThreadThatNeedsTheStore() {
        withTable
                .withBean(WarmsUpInTheBackground.class)
                .run(context -> assertThat(context.getBean(WarmsUpInTheBackground.class).found)
                        .isEqualTo(new Item(1, "first")));
    }

    static class UsesGridAndPool extends MapStoreAdapter<Long, String> {

        private final JdbcTemplate jdbc;
        private final GridMap<Long, String> audit;

        UsesGridAndPool(Grid grid, DataSource dataSource) {
            audit = grid.getMap("audit");
            jdbc = new JdbcTemplate(dataSource);
        }

        @Override
        public String load(Long key) {
            return audit.get(key);
        }

        @Override
        public void store(Long key, String name) {
            jdbc.update("INSERT INTO items VALUES (?, ?)", key, name);
        }
    }

    @Test
    void storeThatDependsOnTheMemberStillGetsItsPendingWrites() {
        withDatabase
                .withBean("store", UsesGridAndPool.class)
                .withPropertyValues("grid.maps.a.map-store.bean=store", "grid.maps.a.map-store.write-delay=1h")
                .run(context -> context.getBean(Grid.class).getMap("a").set(2L, "pending"));

        assertThat(names()).containsExactly("first", "pending");
    }

    @Test
    void storeNamedByClassGetsBeansAndOutlastsThePendingWrites() {
        withDatabase
                .withPropertyValues(
                        "grid.maps.a.map-store.class-name=" + UsesGridAndPool.class.getName(),
                        "grid.maps.a.map-store.write-delay=1h")
                .run(context -> context.getBean(Grid.class).getMap("a").set(2L, "pending"));

        assertThat(names()).containsExactly("first", "pending");
    }

    static class FailsAfterWriting {

        FailsAfterWriting(Grid grid) {
            grid.getMap("items").set(2L, new Item(2, "before the failure"));
            throw new IllegalStateException("cannot start");
        }
    }

    @Test
    void pendingWritesAreStoredWhenStartUpFails() {
        withTable
                .withBean(FailsAfterWriting.class)
                .withPropertyValues("grid.maps.items.map-store.write-delay=1h")
                .run(context -> assertThat(context).getFailure().hasRootCauseMessage("cannot start"));

        assertThat(names()).containsExactly("first", "before the failure");
    }

    @Test
    void missingTableStopsStartUpByName() {
        withTable
                .withPropertyValues("grid.maps.items.map-store.jdbc.table=itemz")
                .run(context -> assertThat(context)
                        .getFailure()
                        .hasMessageContainingAll("grid.maps.items.map-store.jdbc.table", "itemz", "It was set as"));
    }

    record Mismatch(long id, String colour) {}

    @Test
    void propertyWithoutAColumnStopsStartUpByName() {
        withTable
                .withPropertyValues("grid.maps.items.map-store.jdbc.type=" + Mismatch.class.getName())
                .run(context -> assertThat(context)
                        .getFailure()
                        .hasMessageContainingAll("grid.maps.items.map-store.jdbc", "colour"));
    }

    @Test
    void tablesInheritAPoolOfTheirOwnFromTheDefaultMap() {
        database.execute("CREATE TABLE items (id BIGINT PRIMARY KEY, name VARCHAR(20))");

        Applications.runner()
                .withPropertyValues(
                        "grid.maps.default.map-store.jdbc.url=" + url,
                        "grid.maps.default.map-store.jdbc.username=shop",
                        "grid.maps.unused.map-store.jdbc.table=items",
                        "grid.maps.a.map-store.jdbc.table=items",
                        "grid.maps.a.map-store.jdbc.type=" + Mismatch.class.getName(),
                        "grid.maps.a.map-store.jdbc.columns.colour=name")
                .run(context -> context.getBean(Grid.class).getMap("a").set(1L, new Mismatch(1, "red")));

        assertThat(names()).containsExactly("red");
        assertThat(database.queryForObject("SELECT COUNT(*) FROM information_schema.sessions", Integer.class))
                .as("only this query's own connection is left")
                .isOne();
    }

    @Test
    void factoryBeanMakesAStoreForEachMapOfAPattern() {
        MapStoreFactory<String, String> factory = (mapName, properties) -> {
            Rows store = new Rows();
            store.rows.put("k", properties.getProperty("greeting") + " " + mapName);
            return store;
        };
        Applications.runner()
                .withBean("factory", MapStoreFactory.class, () -> factory)
                .withPropertyValues(
                        "grid.maps[a-*].map-store.bean=factory", "grid.maps[a-*].map-store.properties.greeting=hello")
                .run(context -> assertThat(List.of("a-1", "a-2"))
                        .map(name -> context.getBean(Grid.class).getMap(name).get("k"))
                        .containsExactly("hello a-1", "hello a-2"));
    }

    @Test
    void eagerMapIsLoadedBeforeTheApplicationIsReady() {
        withTable
                .withPropertyValues("grid.maps.items.map-store.initial-mode=eager")
                .run(context -> {
                    database.update("DELETE FROM items");

                    assertThat(context.getBean(Grid.class).getMap("items").get(1L))
                            .isEqualTo(new Item(1, "first"));
                });
    }

    @Test
    void collectionUsesTheApplicationsClientAndDatabase() {
        MongoServer server = new MongoServer(new MemoryBackend());
        server.bind("127.0.0.1", 0);
        try {
            Applications.runner()
                    .withConfiguration(AutoConfigurations.of(MongoAutoConfiguration.class))
                    .withPropertyValues(
                            "spring.mongodb.uri=mongodb://127.0.0.1:"
                                    + server.getLocalAddress().getPort() + "/shop",
                            "grid.maps.a.map-store.mongo.collection=items",
                            "grid.maps.a.map-store.mongo.type=" + Item.class.getName())
                    .run(context -> {
                        context.getBean(Grid.class).getMap("a").set(1L, new Item(1, "first"));

                        assertThat(context.getBean(MongoClient.class)
                                        .getDatabase("shop")
                                        .getCollection("items")
                                        .find())
                                .extracting(document -> document.get("name"))
                                .containsExactly("first");
                    });
        } finally {
            server.shutdownNow();
        }
    }

    @Test
    void aCollectionIsWrittenWithTheConverterOfTheApplicationsTemplateUnlessTheMappingSaysNot() {
        MongoServer server = new MongoServer(new MemoryBackend());
        server.bind("127.0.0.1", 0);
        try (MongoClient client = MongoClients.create(
                "mongodb://127.0.0.1:" + server.getLocalAddress().getPort())) {
            MongoMappingContext entities = new MongoMappingContext();
            entities.setFieldNamingStrategy(property -> "the_" + property.getName());
            MappingMongoConverter converter = new MappingMongoConverter(NoOpDbRefResolver.INSTANCE, entities);
            converter.afterPropertiesSet();
            MongoTemplate template = new MongoTemplate(new SimpleMongoClientDatabaseFactory(client, "shop"), converter);
            Applications.runner()
                    .withBean(MongoClient.class, () -> client)
                    .withBean("template", MongoTemplate.class, () -> template)
                    .withPropertyValues(
                            "grid.maps.default.map-store.mongo.database=shop",
                            "grid.maps.default.map-store.mongo.type=" + Item.class.getName(),
                            "grid.maps.found.map-store.mongo.collection=found",
                            "grid.maps.named.map-store.mongo.collection=named",
                            "grid.maps.named.map-store.mongo.converter=template",
                            "grid.maps.named.map-store.mongo.mapping=application",
                            "grid.maps.plain.map-store.mongo.collection=plain",
                            "grid.maps.plain.map-store.mongo.mapping=built-in")
                    .run(context -> Map.of("found", "the_name", "named", "the_name", "plain", "name")
                            .forEach((map, field) -> {
                                context.getBean(Grid.class).getMap(map).set(1L, new Item(1, "first"));

                                assertThat(template.getCollection(map).find().first())
                                        .containsEntry(field, "first");
                            }));
        } finally {
            server.shutdownNow();
        }
    }

    @Entity(name = "customers")
    static class Customer {
        @Id
        long id;

        String name;
    }

    interface Customers extends JpaRepository<Customer, Long> {}

    record CustomerRow(long id, String name) {}

    @EnableCaching
    @EnableJpaRepositories(
            considerNestedRepositories = true,
            includeFilters = @Filter(type = FilterType.ASSIGNABLE_TYPE, classes = Customers.class))
    static class WithJpa {

        @Bean
        Object usesTheTableAtOnce(Grid grid) {
            grid.getMap("rows").set(7L, new CustomerRow(7, "seven"));
            return new Object();
        }

        @Bean
        PersistenceManagedTypes entities() {
            return PersistenceManagedTypes.of(Customer.class.getName());
        }

        @Bean
        MapStoreAdapter<Long, String> customerStore(Customers customers) {
            return new MapStoreAdapter<>() {
                @Override
                public String load(Long id) {
                    return customers.findById(id).map(customer -> customer.name).orElse(null);
                }
            };
        }
    }

    @Test
    void storeTakesAJpaRepositoryAndATableWaitsForJpasSchema() {
        withDatabase
                .withConfiguration(AutoConfigurations.of(HibernateJpaAutoConfiguration.class))
                .withUserConfiguration(WithJpa.class)
                .withPropertyValues(
                        "spring.jpa.hibernate.ddl-auto=create",
                        "grid.maps.names.map-store.bean=customerStore",
                        "grid.maps.rows.map-store.jdbc.table=customers",
                        "grid.maps.rows.map-store.jdbc.type=" + CustomerRow.class.getName())
                .run(context -> assertThat(
                                context.getBean(Grid.class).getMap("names").get(7L))
                        .isEqualTo("seven"));
    }

    private List<String> names() {
        return database.queryForList("SELECT name FROM items ORDER BY id", String.class);
    }
}
