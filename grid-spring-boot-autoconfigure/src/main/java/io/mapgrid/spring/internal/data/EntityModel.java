package io.mapgrid.spring.internal.data;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.data.core.TypeInformation;
import org.springframework.data.mapping.Association;
import org.springframework.data.mapping.PersistentEntity;
import org.springframework.data.mapping.PersistentProperty;
import org.springframework.data.mapping.context.AbstractMappingContext;
import org.springframework.data.mapping.model.AnnotationBasedPersistentProperty;
import org.springframework.data.mapping.model.BasicPersistentEntity;
import org.springframework.data.mapping.model.Property;
import org.springframework.data.mapping.model.SimpleTypeHolder;

/** What Spring Data knows of entity classes: their id, version and auditing properties. */
final class EntityModel extends AbstractMappingContext<BasicPersistentEntity<?, EntityModel.Field>, EntityModel.Field> {

    static final class Field extends AnnotationBasedPersistentProperty<Field> {

        Field(Property property, PersistentEntity<?, Field> owner, SimpleTypeHolder simpleTypes) {
            super(property, owner, simpleTypes);
        }

        @Override
        protected Association<Field> createAssociation() {
            return new Association<>(this, null);
        }
    }

    EntityModel() {
        setSimpleTypeHolder(new SimpleTypeHolder(Set.of(), true) {
            /** Nothing inside the JDK's classes is of interest, and they are closed to reflection. */
            @Override
            public boolean isSimpleType(Class<?> type) {
                return super.isSimpleType(type) || type.getName().startsWith("java.");
            }
        });
    }

    /** The property itself if it has an order, and else its own properties. */
    List<String> sortableAttributes(PersistentProperty<?> property) {
        if (!property.isEntity()
                || property.isCollectionLike()
                || Comparable.class.isAssignableFrom(property.getType())) {
            return List.of(property.getName());
        }
        List<String> attributes = new ArrayList<>();
        for (Field part : getRequiredPersistentEntity(property.getTypeInformation())) {
            sortableAttributes(part).forEach(below -> attributes.add(property.getName() + "." + below));
        }
        return attributes;
    }

    @Override
    protected <T> BasicPersistentEntity<T, Field> createPersistentEntity(TypeInformation<T> type) {
        return new BasicPersistentEntity<>(type) {
            /** A property called {@code id} will do where none is annotated. */
            @Override
            public @Nullable Field getIdProperty() {
                Field annotated = super.getIdProperty();
                return annotated != null ? annotated : getPersistentProperty("id");
            }

            @Override
            public boolean hasIdProperty() {
                return getIdProperty() != null;
            }
        };
    }

    @Override
    protected Field createPersistentProperty(
            Property property, BasicPersistentEntity<?, Field> owner, SimpleTypeHolder simpleTypes) {
        return new Field(property, owner, simpleTypes);
    }
}
