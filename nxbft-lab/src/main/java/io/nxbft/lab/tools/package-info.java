/** Internal. What the lab needs of the machine: programs from outside Java, and waiting. */
@NullMarked
package io.nxbft.lab.tools;

import org.jspecify.annotations.NullMarked;
