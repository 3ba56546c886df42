package io.mapgrid.internal.definition;

import io.mapgrid.store.EntryLoader;
import io.mapgrid.store.MapLoader;
import io.mapgrid.store.MapStoreFactory;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.lang.reflect.WildcardType;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Describes the application's classes in terms that are the same in every process of one release. */
final class UserClasses {

    /** What lambdas and proxies add to a name, and number differently at each start. */
    private static final Pattern GENERATED = Pattern.compile("(?:\\$\\$|\\$MockitoMock|/).*");

    private static final Pattern JDK_PROXY = Pattern.compile(".*\\$Proxy\\d+");

    private UserClasses() {}

    static String nameOf(Class<?> type) {
        return JDK_PROXY.matcher(type.getName()).matches()
                ? "a proxy"
                : GENERATED.matcher(type.getName()).replaceFirst("");
    }

    /** What a store's class or a factory's says that its values are, if it does. */
    static @Nullable Type valueTypeOf(Class<?> store) {
        return valueTypeOf(store, Map.of());
    }

    private static @Nullable Type valueTypeOf(Type type, Map<Type, Type> inherited) {
        Class<?> raw = (Class<?>) (type instanceof ParameterizedType generic ? generic.getRawType() : type);
        Map<Type, Type> arguments = new HashMap<>();
        if (type instanceof ParameterizedType generic) {
            for (int i = 0; i < raw.getTypeParameters().length; i++) {
                Type argument = generic.getActualTypeArguments()[i];
                arguments.put(raw.getTypeParameters()[i], inherited.getOrDefault(argument, argument));
            }
        }
        if (raw == MapLoader.class || raw == EntryLoader.class || raw == MapStoreFactory.class) {
            return arguments.get(raw.getTypeParameters()[1]);
        }
        return Stream.concat(Arrays.stream(raw.getGenericInterfaces()), Stream.ofNullable(raw.getGenericSuperclass()))
                .map(parent -> valueTypeOf(parent, arguments))
                .filter(Objects::nonNull)
                .findFirst()
                .orElse(null);
    }

    /** A hash of each field and enum constant of the application's classes that a value of this type can reach. */
    static Set<Integer> fieldsOf(@Nullable Type type) {
        Set<Integer> fields = new HashSet<>();
        collect(type, new HashSet<>(), fields);
        return Set.copyOf(fields);
    }

    private static void collect(@Nullable Type type, Set<Type> seen, Set<Integer> fields) {
        if (type == null || !seen.add(type)) {
            return;
        }
        if (type instanceof ParameterizedType generic) {
            collect(generic.getRawType(), seen, fields);
            Arrays.stream(generic.getActualTypeArguments()).forEach(argument -> collect(argument, seen, fields));
        } else if (type instanceof WildcardType wildcard) {
            collect(wildcard.getUpperBounds()[0], seen, fields);
        } else if (type instanceof Class<?> array && array.isArray()) {
            collect(array.getComponentType(), seen, fields);
        } else if (type instanceof Class<?> owner) {
            for (Class<?> level = owner;
                    level != null
                            && level.getClassLoader() != null
                            && !level.getName().startsWith("java.");
                    level = level.getSuperclass()) {
                for (Field field : level.getDeclaredFields()) {
                    if (field.isEnumConstant()
                            || (field.getModifiers() & (Modifier.STATIC | Modifier.TRANSIENT)) == 0) {
                        fields.add((owner.getName() + '.' + field.getName()).hashCode());
                        collect(field.getGenericType(), seen, fields);
                    }
                }
            }
        }
    }
}
