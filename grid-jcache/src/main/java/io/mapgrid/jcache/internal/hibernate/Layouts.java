package io.mapgrid.jcache.internal.hibernate;

import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import java.util.Set;
import java.util.TreeSet;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.metamodel.mapping.EmbeddableValuedModelPart;
import org.hibernate.metamodel.mapping.ManagedMappingType;
import org.hibernate.metamodel.mapping.ModelPart;
import org.hibernate.metamodel.mapping.PluralAttributeMapping;
import org.hibernate.persister.entity.EntityPersister;
import org.jspecify.annotations.Nullable;

/**
 * Fingerprints of mappings. Hibernate caches an entity's values by position, so another version of the application would
 * put them in the wrong fields. An entry with a different fingerprint counts as a miss.
 */
final class Layouts {

    private Layouts() {}

    static long ofEntity(SessionFactoryImplementor factory, String rootName) {
        EntityPersister root = factory.getMappingMetamodel().getEntityDescriptor(rootName);
        Set<String> names = new TreeSet<>(root.getSubclassEntityNames());
        names.add(rootName);
        StringBuilder text = new StringBuilder();
        describe(root.getIdentifierMapping(), text);
        for (String name : names) {
            describeAttributes(factory.getMappingMetamodel().getEntityDescriptor(name), text.append(name));
        }
        return fingerprint(factory, text);
    }

    static long ofNaturalId(SessionFactoryImplementor factory, String rootName) {
        EntityPersister root = factory.getMappingMetamodel().getEntityDescriptor(rootName);
        StringBuilder text = new StringBuilder();
        describe(root.getIdentifierMapping(), text);
        root.getNaturalIdMapping().getNaturalIdAttributes().forEach(attribute -> describe(attribute, text));
        return fingerprint(factory, text);
    }

    static long ofCollection(SessionFactoryImplementor factory, String role) {
        PluralAttributeMapping collection =
                factory.getMappingMetamodel().getCollectionDescriptor(role).getAttributeMapping();
        StringBuilder text = new StringBuilder();
        describe(collection, text);
        describe(collection.getIndexDescriptor(), text);
        describe(collection.getElementDescriptor(), text);
        return fingerprint(factory, text);
    }

    private static void describe(@Nullable ModelPart part, StringBuilder text) {
        if (part != null) {
            text.append(part.getPartName())
                    .append(':')
                    .append(part.getJavaType().getTypeName());
        }
        if (part instanceof EmbeddableValuedModelPart embedded) {
            describeAttributes(embedded.getEmbeddableTypeDescriptor(), text);
        }
        text.append(';');
    }

    private static void describeAttributes(ManagedMappingType type, StringBuilder text) {
        text.append('(');
        for (int i = 0; i < type.getNumberOfAttributeMappings(); i++) {
            describe(type.getAttributeMapping(i), text);
        }
        text.append(')');
    }

    private static long fingerprint(SessionFactoryImplementor factory, StringBuilder text) {
        text.append(factory.getSessionFactoryOptions().isStructuredCacheEntriesEnabled());
        return HexFormat.fromHexDigitsToLong(
                EntrySerializer.digest(text.toString().getBytes(StandardCharsets.UTF_8)), 0, 16);
    }
}
