/** Internal. The files that people write and hand around: read strictly, and refused with the line and the cause. */
@NullMarked
package io.nxbft.net.config;

import org.jspecify.annotations.NullMarked;
