package io.mapgrid.spring.internal.aot;

import static org.assertj.core.api.Assertions.assertThat;
import static org.mockito.Mockito.mock;
import static org.mockito.Mockito.when;

import io.mapgrid.Grid;
import net.jpountz.lz4.LZ4Factory;
import org.junit.jupiter.api.Test;
import org.springframework.aot.generate.GenerationContext;
import org.springframework.aot.hint.RuntimeHints;
import org.springframework.beans.factory.support.DefaultListableBeanFactory;
import org.springframework.beans.factory.support.RootBeanDefinition;
import org.springframework.core.env.StandardEnvironment;

class CompressionHintsTests {

    @Test
    void theClassesThatLz4LoadsByNameHaveHints() {
        DefaultListableBeanFactory beans = new DefaultListableBeanFactory();
        beans.registerBeanDefinition("grid", new RootBeanDefinition(Grid.class));
        beans.registerSingleton("environment", new StandardEnvironment());
        RuntimeHints hints = new RuntimeHints();
        GenerationContext generation = mock(GenerationContext.class);
        when(generation.getRuntimeHints()).thenReturn(hints);

        new GridAotProcessor().processAheadOfTime(beans).applyTo(generation, null);

        LZ4Factory lz4 = LZ4Factory.safeInstance();
        assertThat(new Object[] {
                    lz4.fastCompressor(), lz4.highCompressor(), lz4.fastDecompressor(), lz4.safeDecompressor()
                })
                .allMatch(part -> hints.reflection().getTypeHint(part.getClass()) != null);
    }
}
