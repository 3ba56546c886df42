package io.mapgrid.spring.internal.member;

import io.mapgrid.GridConfigurationException;
import io.mapgrid.config.GridConfig;
import io.mapgrid.spring.internal.properties.GridSettings;
import io.mapgrid.spring.internal.properties.MapProperties;
import io.mapgrid.spring.internal.properties.StoreProperties;
import io.mapgrid.store.IdentifiedStore;
import io.mapgrid.store.MapLoader;
import io.mapgrid.store.MapLoaderLifecycleSupport;
import io.mapgrid.store.MapStoreFactory;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Properties;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.core.ResolvableType;
import org.springframework.util.DigestUtils;

/** The stores that the {@code map-store} keys name. Their names are checked at once; they are made late. */
public final class Stores implements DisposableBean {

    private static final Class<?>[] KINDS = {MapLoader.class, MapStoreFactory.class};

    private final ConfigurableListableBeanFactory factory;
    private final GridSettings settings;
    private final Beans beans;
    private final BeanCreationBarrier startUp = new BeanCreationBarrier();
    private final Map<String, LateStore> stores = new LinkedHashMap<>();
    private final Set<String> leftOut = new HashSet<>();
    private final Set<String> mappedPackages = new LinkedHashSet<>();
    private final Set<String> beansInUse = ConcurrentHashMap.newKeySet();

    /**
     * Creates no bean.
     *
     * @throws GridConfigurationException if a bean, class or module is missing
     */
    public Stores(ConfigurableListableBeanFactory factory, GridSettings settings) {
        this.factory = factory;
        this.settings = settings;
        this.beans = new Beans(factory);
        try {
            settings.maps()
                    .forEach((name, map) -> OptionalProperties.set(map.mapStore(), store -> declare(name, store)));
        } catch (GridConfigurationException e) {
            throw settings.located(e);
        }
    }

    private void declare(String mapName, StoreProperties store) {
        // A store that is turned off need not exist, unless other maps may inherit it and turn it on.
        boolean isDefault = mapName.equals(GridSettings.DEFAULT_MAP);
        if (Objects.equals(store.enabled(), false) && !(isDefault && anyTurnsItOn())) {
            return;
        }
        if (SliceStores.isLeftOut(mapName, store, factory)) {
            leftOut.add(mapName);
            return;
        }
        String key = GridSettings.keyOf(mapName) + ".map-store";
        Map<String, StoreSource> sources = new LinkedHashMap<>();
        OptionalProperties.set(store.bean(), name -> sources.put("bean", fromBean(key + ".bean", name)));
        OptionalProperties.set(store.className(), name -> {
            Class<?> type = beans.type(key + ".class-name", name, KINDS);
            sources.put(
                    "class-name",
                    new UserStoreSource(
                            type.getName(), () -> ResolvableType.forClass(type), () -> beans.instance(type)));
        });
        // The default map may hold what tables or collections have in common, and name none itself.
        if (store.jdbc() != null && !(isDefault && store.jdbc().table() == null)) {
            beans.requireModule(key + ".jdbc", "io.mapgrid.jdbc.JdbcMapStore", "mapstore-jdbc");
            sources.put("jdbc", new JdbcStoreSource(key + ".jdbc", store.jdbc(), beans, this));
        }
        if (store.mongo() != null && !(isDefault && store.mongo().collection() == null)) {
            beans.requireModule(key + ".mongo", "io.mapgrid.mongo.MongoMapStore", "mapstore-mongo");
            sources.put("mongo", new MongoStoreSource(key + ".mongo", store.mongo(), beans, factory, this));
        }
        if (sources.size() > 1) {
            throw Beans.refusal(
                    key, "names more than one store: " + String.join(" and ", sources.keySet()) + "; keep one");
        }
        sources.forEach((kind, source) -> stores.put(mapName, new LateStore(mapName, source)));
    }

    private boolean anyTurnsItOn() {
        return settings.maps().values().stream()
                .anyMatch(map ->
                        map.mapStore() != null && Objects.equals(map.mapStore().enabled(), true));
    }

    private StoreSource fromBean(String setting, String name) {
        beans.requireBean(setting, name, KINDS);
        return new UserStoreSource("bean " + beans.nameOf(name, Object.class), () -> beans.declaredType(name), () -> {
            Object bean = beans.requireKind(setting, name, factory.getBean(name), KINDS);
            outlastMember(name);
            return bean;
        });
    }

    /** Whether this map or pattern names a store itself. */
    boolean isNamedBy(String mapName) {
        return stores.containsKey(mapName);
    }

    /** Whether a slice test does without the store that this map or pattern names or inherits. */
    boolean isLeftOut(String mapName) {
        return leftOut.contains(mapName) || (!isNamedBy(mapName) && leftOut.contains(GridSettings.DEFAULT_MAP));
    }

    /** The factory for this map or pattern, or null if it has none or the default map's serves as it is. */
    @Nullable
    MapStoreFactory<?, ?> factoryOf(String mapName) {
        Map<String, String> own = propertiesOf(mapName);
        LateStore store = stores.get(isNamedBy(mapName) || own.isEmpty() ? mapName : GridSettings.DEFAULT_MAP);
        Map<String, String> all = new TreeMap<>(propertiesOf(GridSettings.DEFAULT_MAP));
        all.putAll(own);
        // A generic store reads no properties.
        return store == null || store.generic || all.isEmpty() ? store : new WithProperties(store, hash(all));
    }

    private Map<String, String> propertiesOf(String mapName) {
        return Optional.ofNullable(settings.maps().get(mapName))
                .map(MapProperties::mapStore)
                .map(StoreProperties::properties)
                .orElse(Map.of());
    }

    /** Short, since a property may be a password. */
    private static String hash(Map<String, String> properties) {
        return DigestUtils.md5DigestAsHex(properties.toString().getBytes(StandardCharsets.UTF_8))
                .substring(0, 8);
    }

    /** The class that a generic store maps to, which may then be serialized. */
    @Nullable
    Class<?> mappedType(String setting, @Nullable String className) {
        if (className == null) {
            return null;
        }
        Class<?> type = beans.type(setting, className);
        if (!type.getName().startsWith("java.")) {
            mappedPackages.add(type.getPackageName());
        }
        return type;
    }

    Set<String> mappedPackages() {
        return mappedPackages;
    }

    /** Has the context destroy the member before the beans of this type, also when start-up fails. */
    void outlastMember(Class<?> type) {
        for (String name : factory.getBeanNamesForType(type, false, false)) {
            outlastMember(name);
        }
    }

    private void outlastMember(String beanName) {
        beansInUse.add(beanName);
        factory.registerDependentBean(beanName, GridLifecycle.GRID_BEAN);
    }

    BeanCreationBarrier startUp() {
        return startUp;
    }

    Set<String> beansInUse() {
        return beansInUse;
    }

    /** Makes each store in use that nobody has needed yet, so that a missing table stops start-up. */
    void verify(GridConfig config) {
        List<Object> inUse = new ArrayList<>();
        config.declaredMaps()
                .forEach(name -> OptionalProperties.set(
                        config.map(name).mapStore(),
                        it -> inUse.add(
                                it.factory() instanceof WithProperties wrapper ? wrapper.store() : it.factory())));
        stores.values().stream().filter(inUse::contains).forEach(LateStore::verify);
        startUp.end();
    }

    @Override
    public void destroy() {
        startUp.end();
        stores.values().forEach(LateStore::discardSpare);
    }

    /** Properties may tell a store where to write, and each map that inherits the store can have its own. */
    private record WithProperties(LateStore store, String hash)
            implements MapStoreFactory<Object, Object>, IdentifiedStore {

        @Override
        public MapLoader<Object, Object> newMapStore(String mapName, Properties properties) {
            return store.newMapStore(mapName, properties);
        }

        @Override
        public String storeId() {
            return store.storeId() + " #" + hash;
        }

        @Override
        public @Nullable Class<?> valueType() {
            return store.valueType();
        }
    }

    private final class LateStore implements MapStoreFactory<Object, Object>, IdentifiedStore {

        private final String declaredName;
        private final boolean generic;
        private final StoreSource source;

        /** What {@link #verify} made, kept for the first map that needs it. */
        private final AtomicReference<@Nullable Object> spare = new AtomicReference<>();

        private volatile boolean made;

        LateStore(String declaredName, StoreSource source) {
            this.declaredName = declaredName;
            this.generic = !(source instanceof UserStoreSource);
            this.source = source;
        }

        @Override
        @SuppressWarnings("unchecked") // A map's types are not known until it is used.
        public MapLoader<Object, Object> newMapStore(String mapName, Properties properties) {
            startUp.awaitTurn();
            Object store = Objects.requireNonNullElseGet(spare.getAndSet(null), this::make);
            return (MapLoader<Object, Object>)
                    (store instanceof MapStoreFactory<?, ?> maker ? maker.newMapStore(mapName, properties) : store);
        }

        @Override
        public String storeId() {
            return source.storeId();
        }

        @Override
        public @Nullable Class<?> valueType() {
            return source.valueType();
        }

        void verify() {
            if (!made) {
                spare.set(make());
            }
        }

        /** A generic store may have opened a pool of its own. */
        void discardSpare() {
            if (spare.getAndSet(null) instanceof MapLoaderLifecycleSupport store && generic) {
                store.destroy();
            }
        }

        private Object make() {
            DatabaseInitialization.migrate(factory);
            try {
                Object store = source.get();
                made = true;
                return store;
            } catch (GridConfigurationException e) {
                throw settings.located(e.getSetting().startsWith("grid.") ? e : underMap(e));
            }
        }

        /** A generic store does not know its map, and names its settings from {@code map-store} on. */
        private GridConfigurationException underMap(GridConfigurationException refusal) {
            String prefix = GridSettings.keyOf(declaredName) + ".";
            return new GridConfigurationException(
                    prefix + refusal.getSetting(), prefix + refusal.getMessage(), refusal.getCause());
        }
    }
}
