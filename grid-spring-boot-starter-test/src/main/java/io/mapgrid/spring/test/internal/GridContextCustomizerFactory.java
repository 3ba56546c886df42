package io.mapgrid.spring.test.internal;

import io.mapgrid.spring.test.AutoConfigureGrid;
import java.util.List;
import org.springframework.boot.test.autoconfigure.OverrideAutoConfiguration;
import org.springframework.test.context.ContextConfigurationAttributes;
import org.springframework.test.context.ContextCustomizer;
import org.springframework.test.context.ContextCustomizerFactory;
import org.springframework.test.context.TestContextAnnotationUtils;

/** Gives every test context a {@link GridContextCustomizer}. */
final class GridContextCustomizerFactory implements ContextCustomizerFactory {

    @Override
    public ContextCustomizer createContextCustomizer(Class<?> testClass, List<ContextConfigurationAttributes> unused) {
        AutoConfigureGrid grid = TestContextAnnotationUtils.findMergedAnnotation(testClass, AutoConfigureGrid.class);
        OverrideAutoConfiguration override =
                TestContextAnnotationUtils.findMergedAnnotation(testClass, OverrideAutoConfiguration.class);
        boolean slice = override != null && !override.enabled();
        if (grid == null) {
            return new GridContextCustomizer(1, true, false, slice);
        }
        if (grid.members() < 1 || (grid.members() > 1 && !grid.isolated())) {
            throw new IllegalArgumentException(
                    "@AutoConfigureGrid on " + testClass.getName() + " has members = " + grid.members()
                            + ", but it must be " + (grid.isolated() ? "at least 1" : "1 if isolated is false"));
        }
        return new GridContextCustomizer(grid.members(), grid.isolated(), true, slice);
    }
}
