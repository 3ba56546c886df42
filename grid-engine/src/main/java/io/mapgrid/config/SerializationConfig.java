package io.mapgrid.config;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;

/** Which types a member encodes, and how: the {@code grid.serialization.*} keys. */
public final class SerializationConfig {

    private static final Pattern PACKAGE =
            Pattern.compile("\\p{javaJavaIdentifierPart}+(\\.\\p{javaJavaIdentifierPart}+)*(\\.\\*{1,2})?");

    private final List<String> allowedPackages;
    private final List<Serializer<?>> serializers;

    SerializationConfig(Builder builder) {
        this.allowedPackages = builder.allowedPackages;
        this.serializers = builder.serializers;
        for (String name : allowedPackages) {
            if (!name.isEmpty() && !PACKAGE.matcher(name).matches()) {
                throw Checks.refusal(
                        "grid.serialization.allowed-packages",
                        "holds '" + name + "', which is not a package name such as com.acme.model");
            }
        }
        Set<Class<?>> types = new HashSet<>();
        for (Serializer<?> serializer : serializers) {
            if (!types.add(serializer.type())) {
                throw Checks.refusal(
                        "grid.serialization.serializers",
                        "holds two serializers for " + serializer.type().getName());
            }
        }
    }

    /**
     * Packages whose classes may be written and read, with their sub-packages, besides the value types of the JDK
     * and the usual libraries. The full name of a class allows just that class.
     */
    public List<String> allowedPackages() {
        return allowedPackages;
    }

    /** Encodings that replace the built-in one, each for its type. */
    public List<Serializer<?>> serializers() {
        return serializers;
    }

    @Override
    public String toString() {
        return "SerializationConfig[allowedPackages=" + allowedPackages + ", serializers=" + serializers + "]";
    }

    /**
     * Collects the settings of a {@link SerializationConfig}. They are checked by {@link GridConfig.Builder#build()}.
     */
    public static final class Builder {

        private List<String> allowedPackages = List.of();
        private List<Serializer<?>> serializers = List.of();

        Builder() {}

        /** Sets {@link SerializationConfig#allowedPackages()}. */
        public Builder allowedPackages(List<String> allowedPackages) {
            this.allowedPackages = List.copyOf(allowedPackages);
            return this;
        }

        /** Sets {@link SerializationConfig#serializers()}. */
        public Builder serializers(List<Serializer<?>> serializers) {
            this.serializers = List.copyOf(serializers);
            return this;
        }

        /** Adds to {@link SerializationConfig#allowedPackages()}. */
        public Builder allowedPackage(String name) {
            return allowedPackages(with(allowedPackages, name));
        }

        /** Adds to {@link SerializationConfig#serializers()}. */
        public Builder serializer(Serializer<?> serializer) {
            return serializers(with(serializers, serializer));
        }

        private static <T> List<T> with(List<T> list, T element) {
            List<T> longer = new ArrayList<>(list);
            if (!longer.contains(element)) {
                longer.add(element);
            }
            return longer;
        }
    }
}
